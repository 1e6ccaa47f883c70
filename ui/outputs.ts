import { csvField } from "../lib/base/formats/csv.ts";
import { openStoredTable } from "../lib/cache/open-table.ts";
import { isRemoved, objectPath, sizeOf, type Stored } from "../lib/cache/stored.ts";
import type { Columns } from "../lib/table/columns.ts";
import { type Frame, vectorOf } from "../lib/table/frame.ts";
import { textAt } from "../lib/table/vector.ts";

const PREVIEW_ROWS = 50;
const LARGEST_PREVIEWED_VALUE = 1e6;
const CELLS_AT_ONCE = 50_000;

/** What the dashboard shows of a stored output. */
export interface OutputView extends Pick<Stored, "kind" | "size" | "rows"> {
  /** Collection has taken it from the store. */
  readonly removed: boolean;
  readonly columns?: Columns;
  /** A table's first rows, each cell as text or null. */
  readonly preview?: (string | null)[][];
  readonly value?: unknown;
}

export function viewOutput(home: string, stored: Stored): OutputView {
  const [{ kind, rows }, size] = [stored, sizeOf(stored)];
  const view = { kind, size, rows, removed: isRemoved(home, stored) };
  if (view.removed) return view;
  const path = objectPath(home, stored);
  if (kind === "table") {
    const table = openStoredTable(path);
    return { ...view, columns: table.columns, preview: textRows(table.head(PREVIEW_ROWS)) };
  }
  return kind === "value" && size <= LARGEST_PREVIEWED_VALUE
    ? { ...view, value: JSON.parse(Deno.readTextFileSync(path)) }
    : view;
}

/** A table as CSV, a few rows at a time. */
export function* csvParts(path: string): Generator<string> {
  const table = openStoredTable(path);
  const names = Object.keys(table.columns);
  yield csvText([names]);
  for (const batch of table.batches(Math.ceil(CELLS_AT_ONCE / (names.length || 1)))) yield csvText(textRows(batch));
}

export function csvText(rows: readonly (readonly Parameters<typeof csvField>[0][])[]): string {
  // An empty line would be skipped by readers, and its row lost.
  return rows.map((row) => `${row.map(csvField).join(",") || '""'}\n`).join("");
}

function textRows(frame: Frame): (string | null)[][] {
  const vectors = Object.keys(frame.columns).map((name) => vectorOf(frame, name));
  return Array.from({ length: frame.numRows }, (_, row) => vectors.map((vector) => textAt(vector, row)));
}
