import { explain } from "../../lib/base/errors.ts";
import { countOf, formatCount, formatSize } from "../../lib/base/text/units.ts";
import { isRemoved, sizeOf, type Stored } from "../../lib/cache/stored.ts";
import type { RunRecord, StageRecord } from "../../lib/history/records.ts";
import { shorten } from "../format.ts";
import type { Html } from "../html.ts";
import { stageLink, withQuery } from "../links.ts";
import { type OutputView, viewOutput } from "../outputs.ts";
import { Card } from "../parts/controls.tsx";
import { Scroller } from "../parts/data-table.tsx";
import { StatusBadge } from "../parts/status.tsx";
import { ValueView } from "../parts/value-view.tsx";

const MOST_TABLES = 30;
const MOST_COLUMNS = 200;
const FORMAT_NAMES: Readonly<Record<Stored["kind"], string>> = {
  table: "Arrow",
  value: "JSON",
  bytes: "Download",
  file: "Download",
  folder: "Download as tar",
};

interface OutputProps {
  readonly home: string;
  readonly run: RunRecord;
  readonly stage: StageRecord;
  readonly name: string;
  readonly stored: Stored;
}

/** A run's tables, each with a link to its schema and preview. */
export function TableList(
  { home, run, stages }: Pick<OutputProps, "home" | "run"> & { readonly stages: readonly StageRecord[] },
): Html | null {
  const tables = stages.flatMap((stage) =>
    Object.entries(stage.outputs ?? {}).filter(([, { kind }]) => kind === "table").map(([name, stored]) => ({
      stage,
      name,
      stored,
    }))
  );
  if (tables.length === 0) return null;
  return (
    <Card id="tables" title="Tables">
      <Scroller label="Tables" short>
        <table>
          <tbody>
            {tables.slice(0, MOST_TABLES).map(({ stage, name, stored }) => (
              <tr>
                <td>
                  <a href={`${stageLink(run, stage.name)}#${outputId(name)}`}>
                    {shorten(stage.name, 32)}
                    {name && ` · ${name}`}
                  </a>
                </td>
                <td class="number">{countOf(stored.rows ?? 0, "row")}</td>
                <td class="number muted">{formatSize(sizeOf(stored))}</td>
                <td class="number">
                  <Downloads home={home} run={run} stage={stage} name={name} stored={stored} />
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      {tables.length > MOST_TABLES && (
        <p class="hint">And {countOf(tables.length - MOST_TABLES, "more table")} on the stages' pages.</p>
      )}
    </Card>
  );
}

export function Output(props: OutputProps): Html {
  const { name, stored } = props;
  const rows = stored.rows === undefined ? [] : [countOf(stored.rows, "row")];
  const facts = [stored.name ?? (stored.bases ? "view" : stored.kind), ...rows, formatSize(sizeOf(stored))];
  const title = (
    <>
      {name ? `Output: ${name}` : "Output"} <span class="hint">{facts.join(" · ")}</span>
    </>
  );
  return <Card id={outputId(name)} title={title} aside={<Downloads {...props} />}>{contentsOf(props)}</Card>;
}

function outputId(name: string): string {
  return `output-${name.replace(/\W/g, (character) => `-${character.charCodeAt(0)}`)}`;
}

function Downloads({ home, run, stage, name, stored }: OutputProps): Html {
  if (isRemoved(home, stored)) return <StatusBadge status="skipped" text="removed" />;
  const link = (format?: string): string => withQuery(`${stageLink(run, stage.name)}/output`, { name, format });
  return (
    <span class="downloads">
      {stored.kind === "table" && <a href={link("csv")}>CSV</a>}
      <a href={link()}>{FORMAT_NAMES[stored.kind]}</a>
    </span>
  );
}

function contentsOf({ home, stored }: OutputProps): Html {
  try {
    const view = viewOutput(home, stored);
    if (view.removed) return <p class="empty">Removed from the cache. Rerun this stage to make it again.</p>;
    if (view.kind === "table") return <TablePreview {...view} />;
    return "value" in view ? <ValueView value={view.value} label="Output" /> : <p class="empty">No preview.</p>;
  } catch (error) {
    return <p class="fault message">It cannot be read: {explain(error)} Rerun this stage to make it again.</p>;
  }
}

function TablePreview({ columns = {}, preview = [], rows = 0 }: OutputView): Html {
  const schema = Object.entries(columns);
  const shown = schema.slice(0, MOST_COLUMNS);
  const classes = shown.map(([, type]) => /^(int|float)/.test(type) ? "number" : undefined);
  return (
    <>
      <Scroller label="First rows" short>
        <table class="preview">
          <thead>
            <tr>
              {shown.map(([name, type], column) => (
                <th scope="col" class={classes[column]}>
                  {name}
                  <small>{type}</small>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {preview.map((row) => (
              <tr>
                {row.slice(0, MOST_COLUMNS).map((cell, column) => (
                  <td class={classes[column]}>{cell === null ? <i>null</i> : shorten(cell, 120)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      <details>
        <summary>
          {preview.length < rows && `The first ${preview.length} of ${formatCount(rows)} rows. `}
          Schema: {countOf(schema.length, "column")}
        </summary>
        <dl class="schema">
          {schema.map(([name, type]) => (
            <div>
              <dt>{name}</dt>
              <dd>{type}</dd>
            </div>
          ))}
        </dl>
      </details>
    </>
  );
}
