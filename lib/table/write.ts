import { TableBuilder } from "./builder.ts";
import { castOrThrow } from "./cast.ts";
import type { Columns } from "./columns.ts";
import { FileTable, type WrittenTable } from "./file-table.ts";
import { type Frame, requireColumns, vectorOf } from "./frame.ts";
import { framesOf } from "./frames-of.ts";
import { Table } from "./table.ts";
import type { TableData } from "./table-data.ts";
import { nullVector, type Vector } from "./vector.ts";

/**
 * Stores what a task returned as an Arrow IPC file. Declared columns must be there, and are cast without loss; others
 * are kept. The same cells give the same bytes, however they were batched.
 */
export async function writeTable(data: TableData, path: string, declared: Columns): Promise<WrittenTable> {
  if (data instanceof FileTable && data.isUntyped) return data.storeAs(path, declared);
  const notes = data instanceof FileTable ? data.notes : [];
  if (data instanceof Table && Object.entries(declared).every(([name, type]) => data.columns[name] === type)) {
    // It was written here, so writing it again would give the same bytes.
    Deno.copyFileSync(data.path, path);
    Deno.chmodSync(path, 0o644);
    return { rows: data.numRows, columns: data.columns, notes };
  }
  using builder = new TableBuilder();
  for await (const frame of framesOf(data, declared)) {
    // An empty array of rows has no columns to check.
    if (frame.numRows === 0 && Object.keys(frame.columns).length === 0) continue;
    requireColumns(frame.columns, Object.keys(declared), "The returned table");
    builder.append(frame.numRows, conformed(frame, declared, builder.numRows));
  }
  builder.append(0, Object.entries(declared).map(([name, type]) => [name, nullVector(type, 0)]));
  return { rows: builder.numRows, columns: builder.write(path), notes };
}

function* conformed(frame: Frame, declared: Columns, firstRow: number): Generator<[string, Vector]> {
  for (const name of Object.keys(frame.columns)) {
    const vector = vectorOf(frame, name);
    yield [name, Object.hasOwn(declared, name) ? castOrThrow(name, vector, declared[name], firstRow) : vector];
  }
}
