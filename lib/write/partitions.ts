import { join } from "node:path";
import { QuiverError } from "../base/errors.ts";
import { preview } from "../base/json.ts";
import { type Frame, frameOf, requireColumns, vectorOf } from "../table/frame.ts";
import { textAt } from "../table/vector.ts";
import { type Format, saveTable } from "./formats.ts";

const NULL_FOLDER = "__HIVE_DEFAULT_PARTITION__";
/** So many are in memory at once. Each such stretch of rows adds a file to the partitions that it has rows for. */
const CELLS_AT_ONCE = 16e6;
const LONGEST_NAME_BYTES = 255;

/** Fills `folder` with `column=value/part-00000.parquet`, as Spark and pyarrow do: the files lack those columns. */
export async function savePartitions(
  table: Frame,
  by: readonly string[],
  folder: string,
  format: Format,
  progress: (done: number, total: number, label: string) => void,
): Promise<void> {
  requireColumns(table.columns, by, "The table to partition");
  const others = table.names.filter((name) => !by.includes(name));
  if (others.length === 0) throw new QuiverError("`partitionBy` names every column, which leaves none for the files.");
  Deno.mkdirSync(folder);
  // With no rows there are no folders, so one file holds the columns.
  if (table.numRows === 0) return await saveTable(table, join(folder, `part-00000.${format}`), format);
  const span = Math.ceil(CELLS_AT_ONCE / table.names.length);
  for (let start = 0; start < table.numRows; start += span) {
    const stretch = table.slice(start, start + span);
    const loaded = frameOf(new Map(others.map((name) => [name, vectorOf(stretch, name)])));
    const name = `part-${String(start / span).padStart(5, "0")}.${format}`;
    for (const [partition, rows] of rowsByPartition(stretch, by)) {
      Deno.mkdirSync(join(folder, partition), { recursive: true });
      await saveTable(loaded.take(rows), join(folder, partition, name), format);
    }
    progress(start + stretch.numRows, table.numRows, "rows");
  }
}

function rowsByPartition(frame: Frame, by: readonly string[]): Map<string, number[]> {
  const keys = by.map((name) => ({ name, vector: vectorOf(frame, name), folders: new Map<string | null, string>() }));
  const partitions = new Map<string, number[]>();
  for (let row = 0; row < frame.numRows; row++) {
    const path = keys.map(({ name, vector, folders }) =>
      folders.getOrInsertComputed(textAt(vector, row), (value) => folderFor(name, value))
    ).join("/");
    partitions.getOrInsertComputed(path, () => []).push(row);
  }
  return partitions;
}

function folderFor(column: string, value: string | null): string {
  const encoded = (text: string): string => encodeURIComponent(text).replaceAll("*", "%2A");
  const name = `${encoded(column)}=${value === null ? NULL_FOLDER : encoded(value)}`;
  if (name.length <= LONGEST_NAME_BYTES && value !== NULL_FOLDER) return name;
  throw new QuiverError(
    `Column "${column}" holds ${preview(value)}, which cannot name a folder. Partition by another.`,
  );
}
