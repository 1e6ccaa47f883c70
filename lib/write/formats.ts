/** A table as a file that other programs read. */
import { QuiverError } from "../base/errors.ts";
import { writeAll } from "../base/files.ts";
import { BATCH_ROWS } from "../table/arrow/write-file.ts";
import { type Frame, vectorOf } from "../table/frame.ts";
import { jsonAt } from "../table/json.ts";
import { textAt, type Vector } from "../table/vector.ts";
import { writeTable } from "../table/write.ts";

export type Format = "parquet" | "csv" | "jsonl" | "arrow";

const BY_EXTENSION: Readonly<Record<string, Format>> = {
  parquet: "parquet",
  csv: "csv",
  jsonl: "jsonl",
  ndjson: "jsonl",
  arrow: "arrow",
  feather: "arrow",
};
const FLUSH_CHARACTERS = 1 << 20;

export function formatOf(path: string): Format | undefined {
  const extension = /\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? "";
  return Object.hasOwn(BY_EXTENSION, extension) ? BY_EXTENSION[extension] : undefined;
}

export async function saveTable(frame: Frame, path: string, format: Format): Promise<void> {
  if (format === "arrow") return void await writeTable(frame, path, {});
  if (frame.names.length === 0) throw new QuiverError("The table has no columns, so there is nothing to save.");
  if (format === "parquet") return await (await import("../table/parquet/write.ts")).writeParquet(frame, path);
  using file = Deno.openSync(path, { write: true, create: true, truncate: true });
  for (const text of textOfTable(frame, format)) writeAll(file, new TextEncoder().encode(text));
}

/** Whole lines, many at a time. */
export function* textOfTable(frame: Frame, format: "csv" | "jsonl"): Generator<string> {
  const keys = frame.names.map((name) => `${JSON.stringify(name)}:`);
  const lineAt = (vectors: readonly Vector[], row: number): string =>
    format === "csv"
      ? csvLine(vectors.map((vector) => textAt(vector, row)))
      : `{${vectors.map((vector, at) => keys[at] + jsonAt(vector, row))}}\n`;
  let text = format === "csv" ? csvLine(frame.names) : "";
  for (let start = 0; start < frame.numRows; start += BATCH_ROWS) {
    const part = frame.slice(start, start + BATCH_ROWS);
    const vectors = part.names.map((name) => vectorOf(part, name));
    for (let row = 0; row < part.numRows; row++) {
      text += lineAt(vectors, row);
      if (text.length < FLUSH_CHARACTERS) continue;
      yield text;
      text = "";
    }
  }
  yield text;
}

/** For programs, so no cell is altered to suit a spreadsheet. Empty text is quoted, and a null is not. */
function csvLine(cells: readonly (string | null)[]): string {
  const field = (cell: string | null): string =>
    cell === null ? "" : /^$|^\s|\s$|[",;\t\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
  // Readers skip an empty line, and would lose its row.
  return `${cells.map(field).join(",") || '""'}\n`;
}
