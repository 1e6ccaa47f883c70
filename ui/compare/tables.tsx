import { countOf, formatCount, formatDuration, formatSize } from "../../lib/base/text/units.ts";
import { type Change, outputChanged, type Pair } from "../../lib/history/comparison.ts";
import { durationOf, type RunRecord, type StageRecord } from "../../lib/history/records.ts";
import { formatNumber, shorten } from "../format.ts";
import type { Html } from "../html.ts";
import { stageLink } from "../links.ts";
import { Card } from "../parts/controls.tsx";
import { Scroller, valueText } from "../parts/data-table.tsx";
import { StatusBadge } from "../parts/status.tsx";

const MOST_ROWS = 200;
const MOST_CHANGES = 30;

interface Titled {
  readonly id: string;
  readonly title: string;
}

export function Changes({ id, title, changes }: Titled & { readonly changes: readonly Change[] }): Html {
  return (
    <Card id={id} title={title}>
      {changes.length === 0 && <p class="empty">No change is recorded.</p>}
      <ul class="notes">
        {changes.slice(0, MOST_CHANGES).map(({ text, stages }) => (
          <li class="message">
            {text} <span class="muted">· {shorten(stages.join(", "), 120)}</span>
          </li>
        ))}
      </ul>
      <More count={changes.length - MOST_CHANGES} noun="more change" />
    </Card>
  );
}

/** What differs, then the rest folded away. */
export function ValueTable({ id, title, pairs }: Titled & { readonly pairs: readonly Pair[] }): Html {
  const { same = [], changed = [] } = Object.groupBy(
    pairs,
    ({ before, after }) => JSON.stringify(before) === JSON.stringify(after) ? "same" : "changed",
  );
  return (
    <Card id={id} title={title}>
      {changed.length === 0 ? <p class="empty">None differs.</p> : <Values label={title} pairs={changed} />}
      {same.length > 0 && (
        <details id={`${id}-same`}>
          <summary>{formatCount(same.length)} unchanged</summary>
          <Values label={`Unchanged ${title}`} pairs={same} />
        </details>
      )}
    </Card>
  );
}

function Values({ label, pairs }: { readonly label: string; readonly pairs: readonly Pair[] }): Html {
  const classOf = (value: unknown): string => valueText(value).length > 24 ? "number wraps" : "number";
  return (
    <Scroller label={label} short>
      <table>
        <thead>
          <tr>
            <th scope="col">Name</th>
            {["Before", "After", "Change"].map((title) => <th scope="col" class="number">{title}</th>)}
          </tr>
        </thead>
        <tbody>
          {pairs.slice(0, MOST_ROWS).map(({ name, before, after }) => (
            <tr>
              <td>{shorten(name, 60)}</td>
              {[before, after].map((value) => <td class={classOf(value)}>{valueText(value)}</td>)}
              <td class="number muted">{difference(before, after, formatNumber)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <More count={pairs.length - MOST_ROWS} noun="more row" />
    </Scroller>
  );
}

interface StageTableProps {
  readonly before: RunRecord;
  readonly after: RunRecord;
  readonly stages: readonly Pair<StageRecord>[];
}

/** Of a mapped stage's items, those that ended otherwise or gave another output. */
export function StageTable({ before, after, stages }: StageTableProps): Html {
  const shown = stages.filter((pair) =>
    (pair.after ?? pair.before)!.parent === undefined || outputChanged(pair) !== false
  );
  return (
    <Card
      id="compared-stages"
      title="Stages"
      aside={<span class="hint">before → after; a cached stage has no timings</span>}
    >
      <Scroller label="Stages">
        <table>
          <thead>
            <tr>
              {["Stage", "Status", "Output", "Rows", "Time", "CPU", "Peak memory"].map((title) => (
                <th scope="col">{title}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {shown.slice(0, MOST_ROWS).map((pair) => (
              <tr>
                <td>
                  <a href={stageLink(pair.after ? after : before, pair.name)} data-tip={pair.name}>
                    {shorten(pair.name, 40)}
                  </a>
                </td>
                <td>{badgeOf(pair.before)} → {badgeOf(pair.after)}</td>
                <td>
                  {outputChanged(pair)
                    ? "changed"
                    : <span class="muted">{outputChanged(pair) === false ? "same" : "–"}</span>}
                </td>
                <Amounts pair={pair} of={rowsOf} format={formatCount} />
                <Amounts
                  pair={pair}
                  of={(stage) => stage.startedAt === undefined ? undefined : durationOf(stage)}
                  format={formatDuration}
                />
                <Amounts pair={pair} of={({ usage }) => usage?.cpuMs} format={formatDuration} />
                <Amounts pair={pair} of={({ usage }) => usage?.peakMemoryBytes} format={formatSize} />
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      <More count={shown.length - MOST_ROWS} noun="more stage" />
    </Card>
  );
}

interface AmountsProps {
  readonly pair: Pair<StageRecord>;
  of(stage: StageRecord): number | undefined;
  format(amount: number): string;
}

function Amounts({ pair, of, format }: AmountsProps): Html {
  const [before, after] = [pair.before, pair.after].map((stage) => stage && of(stage));
  const text = (amount: number | undefined): string => amount === undefined ? "–" : format(amount);
  if (before === after) return <td class="muted">{text(after)}</td>;
  return <td data-tip={difference(before, after, format) || undefined}>{text(before)} → {text(after)}</td>;
}

function badgeOf(stage: StageRecord | undefined): Html | string {
  return stage ? <StatusBadge status={stage.status} /> : "–";
}

function rowsOf({ outputs = {} }: StageRecord): number | undefined {
  return Object.values(outputs).find(({ rows }) => rows !== undefined)?.rows;
}

function difference(before: unknown, after: unknown, format: (amount: number) => string): string {
  if (typeof before !== "number" || typeof after !== "number" || before === after) return "";
  return `${after > before ? "+" : "−"}${format(Math.abs(after - before))}`;
}

function More({ count, noun }: { readonly count: number; readonly noun: string }): Html | null {
  return count > 0 ? <p class="hint">And {countOf(count, noun)}.</p> : null;
}
