import { countOf, formatCount, formatPercent } from "../../base/text/units.ts";
import { shareNoise } from "../../models/drift/bins.ts";
import type { Table } from "../../table/table.ts";
import { nullRows } from "./failing-rows.ts";
import type { Outcome, Rule } from "./rules.ts";
import { holdsNumbers, type Snapshot } from "./snapshot.ts";

const MOST_DESCRIBED = 6;
/** In standard errors. A wide table has many columns that could each cross the limit by chance. */
const BEYOND_CHANCE = 4;

/** Compares a table with that of the last good run. A new column is no fault. */
export function applyChange(rule: Rule<"change">, rows: Table, now: Snapshot, before?: Snapshot): Outcome {
  if (!before) return { passed: true, text: "this run is the first to compare later ones with" };
  const faults: string[] = [];
  const emptied: string[] = [];
  const counts = `${countOf(now.rows, "row")}, against ${formatCount(before.rows)}`;
  const isResized = Math.min(now.rows, before.rows) < (1 - rule.rows) * Math.max(now.rows, before.rows);
  if (isResized) faults.push(counts);
  for (const old of now.rows > 0 ? before.columns : []) {
    const column = now.columns.find(({ name }) => name === old.name);
    const name = JSON.stringify(old.name);
    if (!column) {
      faults.push(`${name} is gone`);
      continue;
    }
    const [nulls, oldNulls] = [column.nulls / now.rows, old.nulls / before.rows];
    if (
      nulls - oldNulls > Math.max(rule.nulls, BEYOND_CHANCE * shareNoise((nulls + oldNulls) / 2, now.rows, before.rows))
    ) {
      faults.push(`${name} has no value in ${formatPercent(nulls)} of rows, against ${formatPercent(oldNulls)}`);
      emptied.push(old.name);
    }
    // An empty column has no type of its own.
    if (nulls < 1 && oldNulls < 1 && kindOf(column.type) !== kindOf(old.type)) {
      faults.push(`${name} was ${old.type} and is ${column.type}`);
    }
    const [mean, oldMean] = [column.mean ?? NaN, old.mean ?? NaN];
    if (Math.abs(mean - oldMean) > rule.means[old.name] * Math.abs(oldMean)) {
      faults.push(`the mean of ${name} is ${Number(mean.toPrecision(4))}, against ${Number(oldMean.toPrecision(4))}`);
    }
  }
  for (const name of Object.keys(rule.means)) {
    if (!holdsNumbers(rows.columns[name])) faults.push(`${JSON.stringify(name)} holds no numbers, so it has no mean`);
  }
  if (faults.length === 0) return { passed: true, text: `${counts} in the last good run` };
  const more = faults.length > MOST_DESCRIBED ? `; and ${faults.length - MOST_DESCRIBED} more` : "";
  return {
    passed: false,
    text: `since the last good run: ${faults.slice(0, MOST_DESCRIBED).join("; ")}${more}`,
    failing: emptied.length > 0 ? nullRows(rows, emptied[0]) : undefined,
  };
}

/** Whole numbers one night and fractions the next are no change. */
function kindOf(type: string): string {
  return holdsNumbers(type) ? "number" : /^(date|timestamp)/.test(type) ? "time" : type;
}
