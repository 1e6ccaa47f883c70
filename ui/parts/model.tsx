import { countOf, formatCount, formatTime } from "../../lib/base/units.ts";
import type { Chart } from "../../lib/dag/chart.ts";
import { type Catalog, championOf, type ModelVersion } from "../../lib/models/catalog.ts";
import { describeScores, type Scores } from "../../lib/models/tally.ts";
import { Figure } from "../charts/figure.tsx";
import { timeLabels } from "../format.ts";
import type { Html } from "../html.ts";
import { Card } from "./controls.tsx";
import { Scroller } from "./data-table.tsx";
import { StatusBadge, SyntheticBadge } from "./status.tsx";
import { ValueView } from "./value-view.tsx";

const MOST_LISTED = 200;

export function scoreText(scores: Scores): string {
  return Object.keys(scores).length > 0 ? describeScores(scores) : "–";
}

/** One model: its champion, its scores over time and its versions. */
export function Model({ name, catalog }: { readonly name: string; readonly catalog: Catalog }): Html {
  const champion = championOf(catalog);
  return (
    <section class="stack" id="model">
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
  return (
    <Scroller label="Versions" short>
      <table>
        <thead>
          <tr>
            {["Version", "Role", "Saved", "Learner"].map((title) => <th scope="col">{title}</th>)}
            {["Training rows", "Cross-validated", "Held out"].map((title) => <th scope="col" class="number">{title}
            </th>)}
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
              {[saved.cv, saved.test].map((scores) => <td class="number">{scoreText(scores)}</td>)}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}
