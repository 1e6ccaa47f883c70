import { explain } from "../../lib/base/errors.ts";
import { countOf, formatCount, formatTime } from "../../lib/base/units.ts";
import type { Chart } from "../../lib/dag/chart.ts";
import { type Catalog, championOf, type ModelVersion } from "../../lib/models/catalog.ts";
import type { Registry } from "../../lib/models/registry.ts";
import { formatScore, mainScore } from "../../lib/models/tally.ts";
import { Figure } from "../charts/figure.tsx";
import { timeLabels } from "../format.ts";
import type { Html } from "../html.ts";
import { Card } from "../parts/controls.tsx";
import { Scroller } from "../parts/data-table.tsx";
import { Heading, Page, Problem, REFRESH } from "../parts/layout.tsx";
import { StatusBadge, SyntheticBadge } from "../parts/status.tsx";
import { ValueView } from "../parts/value-view.tsx";

const MOST_LISTED = 200;

type Listed = { readonly name: string; readonly catalog: Catalog } | { readonly name: string; readonly error: string };

/** A damaged model hides no other. */
export async function readModels(registry: Registry): Promise<Listed[]> {
  const read = (name: string): Promise<Listed> =>
    registry.catalog(name).then((catalog) => ({ name, catalog }), (error) => ({ name, error: explain(error) }));
  return await Promise.all((await registry.names()).map(read));
}

export function ModelsPage({ models }: { readonly models: readonly Listed[] }): Html {
  return (
    <Page title="Models" section="Models" refresh={REFRESH.idle * 6}>
      <Heading
        title="Models"
        detail="The champion is the version that scores new data. The models command promotes and rolls back."
      />
      {models.length === 0 && <p class="card empty">No models yet. A workflow that trains one saves it here.</p>}
      {models.map((model) =>
        "error" in model
          ? (
            <Problem id={`model-${model.name}`} title={model.name}>
              <p class="message">{model.error}</p>
            </Problem>
          )
          : <Model {...model} />
      )}
    </Page>
  );
}

function Model({ name, catalog }: { readonly name: string; readonly catalog: Catalog }): Html {
  const champion = championOf(catalog);
  return (
    <section class="stack" id={`model-${name}`}>
      <h2 class="section-title">{name}</h2>
      <div class="halves">
        {champion && (
          <Card id={`champion-${name}`} title="Champion" aside={champion.synthetic && <SyntheticBadge />}>
            <ValueView label="Champion" value={factsOf(champion)} />
          </Card>
        )}
        <Figure chart={scoreChart(catalog.versions)} owner={name} />
      </div>
      <Card id={`versions-${name}`} title={countOf(catalog.versions.length, "version")}>
        <Versions catalog={catalog} />
      </Card>
    </section>
  );
}

function factsOf({ version, savedAt, learner, settings, label, rows, test, cv }: ModelVersion): object {
  const saved = formatTime(Date.parse(savedAt));
  return { version, saved, learner, settings, predicts: label, rows, "held out": test, "cross-validated": cv };
}

function scoreChart(versions: readonly ModelVersion[]): Chart {
  const names = [...new Set(versions.flatMap(({ test }) => Object.keys(test)))];
  const synthetic = versions.filter((version) => version.synthetic).length;
  return {
    kind: "line",
    title: "Held-out scores by version",
    caption: synthetic > 0
      ? `${countOf(synthetic, "version")} of ${versions.length} learned from synthetic data.`
      : undefined,
    xLabel: "saved",
    x: timeLabels(versions.map(({ savedAt }) => Date.parse(savedAt))),
    series: names.map((name) => ({ name, values: versions.map(({ test }) => test[name] ?? null) })),
  };
}

function Versions({ catalog }: { readonly catalog: Catalog }): Html {
  const champion = championOf(catalog);
  const listed = catalog.versions.toReversed().filter((version, index) => index < MOST_LISTED || version === champion);
  const score = mainScore(listed[0].test).name;
  return (
    <Scroller label="Versions" short>
      <table>
        <thead>
          <tr>
            {["Version", "Role", "Saved", "Learner"].map((title) => <th scope="col">{title}</th>)}
            {["Training rows", `Cross-validated ${score}`, `Held-out ${score}`].map((title) => (
              <th scope="col" class="number">{title}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {listed.map((saved) => (
            <tr>
              <td class="mono">{saved.version}</td>
              <td>
                {saved === champion ? <StatusBadge status="succeeded" text="champion" /> : (
                  <span class="muted">
                    {catalog.champions.includes(saved.version) ? "former champion" : "challenger"}
                  </span>
                )}
              </td>
              <td>{formatTime(Date.parse(saved.savedAt))}</td>
              <td>{saved.learner} {saved.synthetic && <SyntheticBadge />}</td>
              <td class="number">{formatCount(saved.rows.train)}</td>
              {[saved.cv, saved.test].map((scores) => (
                <td class="number">{Object.keys(scores).length > 0 ? formatScore(mainScore(scores).value) : "–"}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}
