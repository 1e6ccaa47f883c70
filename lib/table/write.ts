import { TableBuilder } from "./building/builder.ts";
import { conformed, forCopying } from "./conformed.ts";
import { framesOf } from "./building/frames-of.ts";
import type { Columns } from "./columns.ts";
import { Copier } from "./copying/copier.ts";
import { FileTable, type WrittenTable } from "./file-table.ts";
import { SOURCE } from "./frame.ts";
import { orderedRecord } from "./ordered.ts";
import { Table } from "./table.ts";
import type { TableData } from "./table-data.ts";
import { canonical } from "./types/names.ts";
import { nullVector } from "./vector.ts";
import { ViewBuilder, type WrittenView } from "./view/builder.ts";

export interface WriteOptions {
  /** Takes a whole table that fits as it is. */
  readonly copy?: (from: string, to: string) => void | Promise<void>;
  /** If it takes so many cells from kept tables, a view may stand for it. The file then has only its new columns. */
  readonly viewFrom?: number;
}

/**
 * Stores what a task returned as an Arrow IPC file. Declared columns must be there, and are cast without loss; others
 * are kept. The same cells give the same bytes, however they were batched.
 */
export async function writeTable(
  data: TableData,
  path: string,
  columns: Columns,
  { copy = copyFile, viewFrom }: WriteOptions = {},
): Promise<WrittenTable & { readonly view?: WrittenView }> {
  const declared = orderedRecord(Object.entries(columns).map(([name, type]) => [name, canonical(type)]));
  if (data instanceof FileTable && data.isUntyped) return data.storeAs(path, declared);
  const notes = data instanceof FileTable ? data.notes : [];
  if (data instanceof Table && isReadyToCopy(data, declared, viewFrom !== undefined)) {
    // It was written here, so writing it again would give the same bytes.
    await copy(data.path, path);
    return { rows: data.numRows, columns: data.columns, notes };
  }
  const roundings = new Map<string, string>();
  using copier = new Copier(viewFrom === undefined ? "file" : "view");
  using builder = viewFrom === undefined ? new TableBuilder() : new ViewBuilder(viewFrom);
  for await (const frame of framesOf(data, declared)) {
    // An empty array of rows has no columns to check.
    if (frame.numRows === 0 && Object.keys(frame.columns).length === 0) continue;
    const parts = conformed(frame, declared, builder.numRows, roundings, copier);
    if (builder instanceof ViewBuilder) builder.append(frame.numRows, parts);
    else builder.append(frame.numRows, forCopying(parts));
  }
  builder.append(0, Object.entries(declared).map(([name, type]) => [name, nullVector(type, 0)] as const));
  const written = builder instanceof ViewBuilder ? builder.write(path) : { columns: builder.write(path) };
  return { rows: builder.numRows, ...written, notes: [...notes, ...roundings.values()] };
}

function isReadyToCopy(table: Table, declared: Columns, mayBeView: boolean): boolean {
  const kept = table[SOURCE].origin?.().table;
  return !(kept && (kept.isView || mayBeView)) &&
    Object.entries(declared).every(([name, type]) => table.columns[name] === type);
}

function copyFile(from: string, to: string): void {
  Deno.copyFileSync(from, to);
  Deno.chmodSync(to, 0o644);
}
