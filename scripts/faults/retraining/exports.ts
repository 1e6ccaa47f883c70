import { join } from "node:path";
import { readFiles } from "quiver";
import { csvField } from "../../../lib/base/formats/csv.ts";
import type { Random } from "../../../lib/base/random.ts";
import type { Frame } from "../../../lib/table/frame.ts";

export type Row = Record<string, string | null>;

/** The real data: the folder that `QUIVER_TEST_DATA` names. */
export function dataPath(name: string): string {
  const folder = Deno.env.get("QUIVER_TEST_DATA");
  if (!folder) throw new Error("Set QUIVER_TEST_DATA to the folder of public data sets.");
  return join(folder, name);
}

export async function rowsOf(source: string): Promise<Row[]> {
  const table: Frame = (await readFiles(source)).table;
  const columns = Object.keys(table.columns).map((name) => ({ name, ...table.categories(name) }));
  return Array.from(
    { length: table.numRows },
    (_, row) => Object.fromEntries(columns.map(({ name, codes, levels }) => [name, levels[codes[row]] ?? null])),
  );
}

/** So many of the rows, in a new order. */
export function resample<Item>(rows: readonly Item[], count: number, random: Random): Item[] {
  return random.shuffle([...rows]).slice(0, count);
}

export function writeCsv(path: string, rows: readonly Row[]): void {
  const names = Object.keys(rows[0]);
  const lines = [names, ...rows.map((row) => names.map((name) => row[name]))];
  Deno.writeTextFileSync(path, lines.map((cells) => `${cells.map(csvField).join(",")}\n`).join(""));
}
