import { QuiverError } from "quiver";
import { countOf } from "../../../base/text/units.ts";
import { type ColumnShares, pruneReason } from "../../../ml/prepare/pruning.ts";
import { plainTypeOf } from "../../../table/frame.ts";
import type { Frame } from "../../../table/table.ts";
import type { RunOf } from "../../late.ts";
import { amountsIn, findColumn, matchingColumn } from "../columns.ts";
import { sharesOf } from "./column-shares.ts";
import type { profile } from "./tasks.ts";
import { chartsOf, type ColumnProfile, describeDropped } from "./profile-report.ts";

const IDENTIFIER_SHARE = 0.95;
/** The reader keeps the index of a shuffled or filtered table, since it may hold ids. */
const SAVED_INDEX = /^(column_1|Unnamed: 0(\.\d+)?|\.\.\.1|__index_level_0__)$/;
const FEWEST_ROWS_TO_TELL = 50;

export const run: RunOf<typeof profile> = (
  { rows, label, only, exclude, lenient, limits },
  { chart, note, progress },
) => {
  const own = (name: string): string | undefined => lenient ? matchingColumn(rows, name) : findColumn(rows, name);
  const excluded = new Map(Object.entries(exclude).map(([name, reason]) => [own(name), reason]));
  const asked = only && new Set(only.map(own));
  const labelColumn = findColumn(rows, label);
  const names = Object.keys(rows.columns).filter((name) => name !== labelColumn);
  const columns = names.map((name, at): ColumnProfile => {
    progress(at, names.length, "columns");
    const shares = sharesOf(rows, name);
    const dropped = excluded.get(name) ??
      (asked?.has(name) === false ? "not among the listed features" : undefined) ??
      (plainTypeOf(rows, name) ? undefined : "holds lists, maps or structs") ??
      uselessness(shares) ?? (asked ? undefined : identifierReason(rows, name, shares)) ??
      pruneReason(shares, limits);
    return { name, type: rows.columns[name], ...shares, dropped: dropped ?? null };
  });
  const kept = columns.filter(({ dropped }) => !dropped).map(({ name }) => name);
  if (kept.length === 0) {
    throw new QuiverError(
      ["No column is left to learn from. Give more columns or rows, or looser limits.", ...describeDropped(columns)]
        .join("\n"),
    );
  }
  note(`Learning from ${kept.length} of ${countOf(columns.length, "column")}.`);
  describeDropped(columns).forEach((sentence) => note(sentence));
  chartsOf(columns).forEach((shown) => chart(shown));
  return { columns, kept };
};

function uselessness({ missing, constant }: ColumnShares): string | undefined {
  return missing === 1 ? "always empty" : constant === 1 ? "always the same" : undefined;
}

/** A row number gives the label away when the rows are sorted, and tells nothing of new rows. */
function identifierReason(rows: Frame, name: string, { distinct }: ColumnShares): string | undefined {
  if (distinct < IDENTIFIER_SHARE || rows.numRows < FEWEST_ROWS_TO_TELL) return undefined;
  if (plainTypeOf(rows, name) === "string") {
    return amountsIn(rows, name) ? undefined : "differs in nearly every row, like an id";
  }
  if (/^(date|timestamp)/.test(rows.columns[name])) return undefined;
  const values = rows.numbers(name);
  if (SAVED_INDEX.test(name) && values.every(Number.isInteger)) return "numbers the rows";
  const rises = values.every((value, row) => Number.isInteger(value) && (row === 0 || value > values[row - 1]));
  return rises && values[values.length - 1] - values[0] < 2 * values.length ? "numbers the rows" : undefined;
}
