import { type LateCells, TableBuilder } from "./building/builder.ts";
import { castOrThrow } from "./cast/cast.ts";
import { narrowed } from "./cast/packed.ts";
import { roundingOf } from "./cast/rounding.ts";
import { canonical } from "./types/names.ts";
import { orderedRecord } from "./ordered.ts";
import type { Columns } from "./columns.ts";
import { Copier } from "./copying/copier.ts";
import { FileTable, type WrittenTable } from "./file-table.ts";
import { type Frame, requireColumns, structField, vectorOf } from "./frame.ts";
import { framesOf } from "./building/frames-of.ts";
import { Table } from "./table.ts";
import type { TableData } from "./table-data.ts";
import { nullVector, type Vector } from "./vector.ts";

type Copy = (from: string, to: string) => void | Promise<void>;

/**
 * Stores what a task returned as an Arrow IPC file. Declared columns must be there, and are cast without loss; others
 * are kept. The same cells give the same bytes, however they were batched. A whole table that fits goes to `copy`.
 */
export async function writeTable(
  data: TableData,
  path: string,
  columns: Columns,
  copy: Copy = copyFile,
): Promise<WrittenTable> {
  const declared = orderedRecord(Object.entries(columns).map(([name, type]) => [name, canonical(type)]));
  if (data instanceof FileTable && data.isUntyped) return data.storeAs(path, declared);
  const notes = data instanceof FileTable ? data.notes : [];
  if (data instanceof Table && Object.entries(declared).every(([name, type]) => data.columns[name] === type)) {
    // It was written here, so writing it again would give the same bytes.
    await copy(data.path, path);
    return { rows: data.numRows, columns: data.columns, notes };
  }
  const roundings = new Map<string, string>();
  using copier = new Copier();
  using builder = new TableBuilder();
  for await (const frame of framesOf(data, declared)) {
    // An empty array of rows has no columns to check.
    if (frame.numRows === 0 && Object.keys(frame.columns).length === 0) continue;
    builder.append(frame.numRows, conformed(frame, declared, builder.numRows, roundings, copier));
  }
  builder.append(0, Object.entries(declared).map(([name, type]) => [name, nullVector(type, 0)]));
  return { rows: builder.numRows, columns: builder.write(path), notes: [...notes, ...roundings.values()] };
}

function copyFile(from: string, to: string): void {
  Deno.copyFileSync(from, to);
  Deno.chmodSync(to, 0o644);
}

/** `roundings` gains a sentence for each column that its declared type cannot hold to the last digit. */
function* conformed(
  frame: Frame,
  declared: Columns,
  firstRow: number,
  roundings: Map<string, string>,
  copier: Copier,
): Generator<[string, Vector | LateCells]> {
  const absent = Object.keys(declared).filter((name) => !Object.hasOwn(frame.columns, name));
  requireColumns(frame.columns, absent.filter((name) => !structField(frame.head(0), name)), "The returned table");
  const storedParts = copier.columnsOf(frame, firstRow);
  for (const name of [...frame.names, ...absent]) {
    const parts = !Object.hasOwn(declared, name) || declared[name] === frame.columns[name]
      ? storedParts(name)
      : undefined;
    for (const part of parts ?? []) yield [name, part];
    if (parts) continue;
    const vector = vectorOf(frame, name);
    if (!Object.hasOwn(declared, name)) {
      yield [name, narrowed(vector)];
      continue;
    }
    const rounding = roundings.has(name) ? undefined : roundingOf(name, vector, declared[name]);
    if (rounding) roundings.set(name, `${rounding.event}.`);
    yield [name, castOrThrow(name, vector, declared[name], firstRow)];
  }
}
