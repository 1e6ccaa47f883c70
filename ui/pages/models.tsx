import { explain } from "../../lib/base/errors.ts";
import { countOf, formatCount } from "../../lib/base/text/units.ts";
import { type Catalog, championOf } from "../../lib/models/catalog.ts";
import type { Registry } from "../../lib/models/registry.ts";
import { notFound } from "../dashboard.ts";
import type { Html } from "../html.ts";
import { withQuery } from "../links.ts";
import { Ago, Card } from "../parts/controls.tsx";
import { Scroller } from "../parts/data-table.tsx";
import { Heading, Page, Problem, REFRESH } from "../parts/layout.tsx";
import { Model, scoreText } from "../parts/model.tsx";
import { SyntheticBadge } from "../parts/status.tsx";
import { VerdictBadge } from "../parts/verdict.tsx";

type Listed = { readonly name: string; readonly catalog: Catalog } | { readonly name: string; readonly error: string };

/** A damaged model hides no other. */
export async function readModels(registry: Registry): Promise<Listed[]> {
  const read = (name: string): Promise<Listed> =>
    registry.catalog(name).then((catalog) => ({ name, catalog }), (error) => ({ name, error: explain(error) }));
  return await Promise.all((await registry.names()).map(read));
}

interface ModelsProps {
  readonly models: readonly Listed[];
  readonly name?: string;
  readonly version?: string;
}

export function ModelsPage({ models, name, version }: ModelsProps): Html {
  const chosen = name === undefined ? models[0] : models.find((model) => model.name === name);
  if (name !== undefined && !chosen) throw notFound(`There is no model "${name}".`);
  return (
    <Page title="Models" section="Models" refresh={REFRESH.rare}>
      <Heading
        title="Models"
        detail="The champion is the version that scores new data. The models command promotes and rolls back."
      />
      {models.length === 0 && <p class="card empty">No models yet. A workflow that trains one saves it here.</p>}
      {models.length > 1 && (
        <Card id="models" title={countOf(models.length, "model")}>
          <Champions models={models} />
        </Card>
      )}
      {chosen && "catalog" in chosen && <Model {...chosen} version={version} />}
      {chosen && "error" in chosen && (
        <Problem title={chosen.name}>
          <p class="message">{chosen.error}</p>
        </Problem>
      )}
    </Page>
  );
}

function Champions({ models }: { readonly models: readonly Listed[] }): Html {
  return (
    <Scroller label="Models" short>
      <table>
        <thead>
          <tr>
            {["Model", "Champion", "Saved", "Learner", "Held out", "Versions", "Last verdict"].map((title) => (
              <th scope="col">{title}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {models.map((model) => (
            <tr>
              <td>
                <a href={`${withQuery("/models", { name: model.name })}#model`}>{model.name}</a>
              </td>
              {"error" in model ? <td colspan={6} class="wraps fault">{model.error}</td> : (
                <>
                  <ChampionCells catalog={model.catalog} />
                  <VerdictCell catalog={model.catalog} />
                </>
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

function VerdictCell({ catalog }: { readonly catalog: Catalog }): Html {
  const verdict = catalog.versions.at(-1)?.verdict;
  return <td>{verdict && <VerdictBadge verdict={verdict} />}</td>;
}

function ChampionCells({ catalog }: { readonly catalog: Catalog }): Html {
  const champion = championOf(catalog);
  if (!champion) return <td colspan={5} class="muted">No champion</td>;
  return (
    <>
      <td class="mono">{champion.version}</td>
      <td>
        <Ago at={Date.parse(champion.savedAt)} />
      </td>
      <td>{champion.learner}</td>
      <td>{scoreText(champion.test, champion.metric)} {champion.synthetic && <SyntheticBadge />}</td>
      <td>{formatCount(catalog.versions.length)}</td>
    </>
  );
}
