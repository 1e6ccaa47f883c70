import { messageOf, QuiverError } from "../../base/errors.ts";
import { writeAll } from "../../base/files.ts";
import { arrowStream, BATCH_ROWS } from "../arrow/write-file.ts";
import type { PackedType } from "../columns.ts";
import { type Frame, vectorOf } from "../frame.ts";
import { nameOf, shapeOf } from "../types/names.ts";
import { ByteWriter, type Exact } from "../types/packing.ts";
import { type Shape, shapesIn } from "../types/shape.ts";
import { textOf } from "../types/showing.ts";
import { exactAt, isPacked, type Vector, vectorOfExact } from "../vector.ts";
import { Footer, type Leaf } from "./footer.ts";
import { parquetWasm } from "./library.ts";

/** A row group is held in memory until it is full. */
const GROUP_ROWS = 2 * BATCH_ROWS;
const GROUP_BYTES = 64 * 2 ** 20;
const NESTED: readonly Shape["kind"][] = ["list", "map", "struct", "extension"];

/** Saves a table, or a part of one, with no value changed. A column that Parquet cannot hold is named in the error. */
export async function writeParquet(frame: Frame, path: string): Promise<void> {
  const shapes = frame.names.flatMap((name) => storableShapes(name, shapeOf(frame.columns[name])));
  if (shapes.length === 0) throw new QuiverError("A table with no columns cannot be saved as Parquet.");
  const { Compression, Table, transformParquetStream, WriterPropertiesBuilder } = parquetWasm();
  const properties = new WriterPropertiesBuilder().setCompression(Compression.SNAPPY)
    .setMaxRowGroupSize(GROUP_ROWS).setMaxRowGroupBytes(GROUP_BYTES).build();
  let failure: unknown;
  // The library cannot take an error from its input, so one ends the input and is thrown afterwards.
  const batches = function* (): Generator<unknown> {
    try {
      for (let start = 0; start === 0 || start < frame.numRows; start += BATCH_ROWS) {
        const part = frame.slice(start, start + BATCH_ROWS);
        const columns = part.names.map((name) => [name, storable(name, vectorOf(part, name))] as const);
        const table = Table.fromIPCStream(arrowStream(part.numRows, columns));
        yield* table.recordBatches();
        table.free();
      }
    } catch (error) {
      failure = error;
    }
  };
  using file = Deno.openSync(path, { write: true, create: true, truncate: true });
  try {
    for await (const bytes of await transformParquetStream(ReadableStream.from(batches()), properties)) {
      writeAll(file, bytes);
    }
  } catch (cause) {
    failure ??= cause instanceof Error && "code" in cause
      ? cause
      : new QuiverError(`The table cannot be saved as Parquet: ${messageOf(cause)}`, { cause });
  }
  if (failure) throw failure;
  const specials = shapes.filter(({ kind }) => !NESTED.includes(kind))
    .map(({ kind }): Leaf["special"] => kind === "uuid" || kind === "interval" ? kind : undefined);
  if (specials.some((special) => special)) annotate(file, new Footer(path), specials);
}

function annotate(file: Deno.FsFile, footer: Footer, specials: readonly Leaf["special"][]): void {
  footer.annotate(specials);
  file.truncateSync(footer.start);
  file.seekSync(footer.start, Deno.SeekMode.Start);
  writeAll(file, footer.toBytes());
}

function storableShapes(name: string, shape: Shape): Shape[] {
  const shapes = shapesIn(shape);
  const isLacking = shapes.some((part) =>
    part.kind === "union" || (part.kind === "struct" && part.fields.length === 0) ||
    (part.kind === "decimal" && (part.scale < 0 || part.scale > part.precision))
  );
  if (!isLacking) return shapes;
  throw new QuiverError(
    `Column "${name}" has the type ${nameOf(shape)}, which Parquet lacks. Save the table as Arrow.`,
  );
}

/** Parquet counts no time in seconds, and has an interval of its own. */
function storable(name: string, vector: Vector): Vector {
  if (!isPacked(vector)) return vector;
  const { shape, convert } = translate(name, shapeOf(vector.type));
  const type = nameOf(shape) as PackedType;
  return type === vector.type
    ? vector
    : vectorOfExact(type, vector.values.length, (row) => convert(exactAt(vector, row)));
}

interface Translation {
  readonly shape: Shape;
  convert(value: Exact): Exact;
}

function translate(name: string, from: Shape): Translation {
  const to = <Value extends Exact>(shape: Shape, convert: (value: Value) => Exact): Translation => (
    { shape, convert: (value) => value === null ? null : convert(value as Value) }
  );
  if ((from.kind === "time" || from.kind === "timestamp") && from.unit === "s") {
    return to<bigint>({ ...from, unit: "ms" }, (seconds) => seconds * 1000n);
  }
  if (from.kind === "interval") {
    return to<bigint[]>({ kind: "binary", size: 12 }, (parts) => intervalBytes(name, parts));
  }
  if (from.kind === "list") {
    const item = translate(name, from.item);
    return to<Exact[]>({ ...from, item: item.shape }, (items) => items.map(item.convert));
  }
  if (from.kind === "map") {
    const [key, value] = [translate(name, from.key), translate(name, from.value)];
    const shape = { ...from, key: key.shape, value: value.shape };
    return to<Exact[][]>(shape, (entries) => entries.map(([k, v]) => [key.convert(k), value.convert(v)]));
  }
  if (from.kind !== "struct") return to(from, (value) => value);
  const fields = from.fields.map((field) => ({ name: field.name, ...translate(name, field.shape) }));
  return to<Exact[]>({ ...from, fields }, (parts) => parts.map((part, at) => fields[at].convert(part)));
}

function intervalBytes(name: string, [months, days, nanos]: readonly bigint[]): Uint8Array {
  const counts = [months, days, nanos / 1_000_000n];
  if (nanos % 1_000_000n !== 0n || counts.some((count) => BigInt.asUintN(32, count) !== count)) {
    throw new QuiverError(
      `Column "${name}" holds the interval ${textOf({ kind: "interval" }, [months, days, nanos])}, but Parquet's are ` +
        "whole milliseconds and not negative. Make it a duration, or save the table as Arrow.",
    );
  }
  const bytes = new ByteWriter();
  for (const count of counts) bytes.integer(count, 4);
  return bytes.finish();
}
