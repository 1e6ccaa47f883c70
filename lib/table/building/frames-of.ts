import { types } from "node:util";
import type { Table as ArrowTable } from "apache-arrow";
import { QuiverError } from "../../base/errors.ts";
import { exactOf } from "../types/fitting.ts";
import { shapeOf } from "../types/names.ts";
import { nanosOf, PreciseDate } from "../types/precise-date.ts";
import { isPlainObject, preview } from "../../base/json.ts";
import { framesOfArrow } from "../arrow/frames.ts";
import { BATCH_ROWS } from "../arrow/write-file.ts";
import { type ColumnData, isColumnData, vectorFrom } from "../column-data.ts";
import type { Columns } from "../columns.ts";
import { Frame, frameOf } from "../frame.ts";
import { framesOfQuery } from "../polars/sink.ts";
import { orderedRecord } from "../ordered.ts";
import type { DataFrame, LazyDataFrame } from "../polars/library.ts";
import { Table } from "../table.ts";

// For a literal `import()`, Deno would check all installed packages whenever it loads this file.
const ARROW = "apache-arrow";

type Fields = Record<string, unknown>;

/** Whatever a task returned for a table, as frames. Each is valid until the next is asked for. */
export async function* framesOf(data: unknown, declared: Columns): AsyncGenerator<Frame> {
  if (typeof data !== "object" || data === null || ArrayBuffer.isView(data)) throw notTableData(data);
  if (data instanceof Table) yield* data.batches();
  else if (data instanceof Frame) yield data;
  else if (tagOf(data) === "LazyDataFrame") yield* framesOfQuery(data as LazyDataFrame);
  else if (tagOf(data) === "DataFrame") yield* framesOfQuery((data as DataFrame).lazy());
  else if (isArrowTable(data)) {
    // The library writes garbage for a table from its other build, and tasks import the ES module.
    const { tableToIPC } = await import(ARROW) as typeof import("apache-arrow");
    yield* framesOfArrow(tableToIPC(data, "stream"));
  } else if (Array.isArray(data) && data.every((item) => isRow(item, declared))) yield frameOfRows(data, declared);
  else if (isIterable(data)) yield* framesOfItems(data, declared);
  else if (Object.values(data).every(isColumnData)) yield frameOfColumns(Object.entries(data), declared);
  else throw notTableData(data);
}

async function* framesOfItems(
  items: Iterable<unknown> | AsyncIterable<unknown>,
  declared: Columns,
): AsyncGenerator<Frame> {
  const rows: Fields[] = [];
  for await (const item of items) {
    const single = isRow(item, declared);
    // A generator may reuse one object for every row.
    if (single) rows.push(snapshotOfFields(item));
    if (rows.length >= (single ? BATCH_ROWS : 1)) yield frameOfRows(rows.splice(0), declared);
    if (!single) yield* framesOf(item, declared);
  }
  yield frameOfRows(rows, declared);
}

function frameOfRows(rows: readonly Fields[], declared: Columns): Frame {
  const names = new Set<string>();
  for (const row of rows) for (const name of Object.keys(row)) names.add(name);
  const cellsOf = (name: string): ColumnData => rows.map((row) => row[name]) as ColumnData;
  return frameOfColumns([...names].map((name) => [name, cellsOf(name)]), declared, rows.length);
}

function frameOfColumns(columns: readonly [string, ColumnData][], declared: Columns, numRows?: number): Frame {
  const typeOf = new Map(Object.entries(declared));
  return frameOf(new Map(columns.map(([name, data]) => [name, vectorFrom(name, data, typeOf.get(name))])), numRows);
}

/** A copy that later changes to the original do not reach. */
function snapshot<Value>(value: Value): Value;
function snapshot(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Date) return value instanceof PreciseDate ? new PreciseDate(nanosOf(value)) : new Date(value);
  if (Array.isArray(value)) return value.map(snapshot);
  if (value instanceof Map) return new Map(snapshot([...value]));
  if (ArrayBuffer.isView(value)) return Reflect.apply(Object.getPrototypeOf(Uint8Array.prototype).slice, value, []);
  return isPlainObject(value) ? snapshotOfFields(value) : value;
}

function snapshotOfFields(fields: Fields): Fields {
  if (types.isProxy(fields)) return orderedRecord(Object.entries(fields).map(([name, cell]) => [name, snapshot(cell)]));
  const copy = { ...fields };
  for (const name in copy) if (typeof copy[name] === "object") copy[name] = snapshot(copy[name]);
  return copy;
}

/** An object of nothing but arrays is a batch of columns, unless one is declared to hold arrays. */
function isRow(item: unknown, declared: Columns): item is Fields {
  if (typeof item !== "object" || item === null || item instanceof Frame || tagOf(item) || isIterable(item)) {
    return false;
  }
  const values = Object.values(item);
  if (values.length === 0 || !values.every(isColumnData)) return true;
  return Object.entries(item).some(([name, cells]) =>
    Object.hasOwn(declared, name) && /^(list|binary)/.test(declared[name]) &&
    exactOf(shapeOf(declared[name]), cells) !== undefined
  );
}

function isIterable(data: object): data is Iterable<unknown> | AsyncIterable<unknown> {
  return Symbol.iterator in data || Symbol.asyncIterator in data;
}

function isArrowTable(data: object): data is ArrowTable {
  return "getChildAt" in data && "batches" in data;
}

/** Tells Polars objects without loading Polars. */
function tagOf(data: object): unknown {
  return Reflect.get(data, Symbol.toStringTag);
}

function notTableData(data: unknown): QuiverError {
  return new QuiverError(
    `Expected a table, but got ${preview(data)}. Return an array of row objects, an object of columns, ` +
      "a Polars or Arrow table, or what readTable gives.",
  );
}
