import type * as Flat from "apache-arrow/fb/Schema_generated";
import { QuiverError } from "../../base/errors.ts";
import type { ByteReader, ByteWriter } from "../types/packing.ts";
import { type Shape, TIME_UNITS, widthOf } from "../types/shape.ts";
import { flatSchema } from "./library.ts";

export const EXTENSION_NAME = "ARROW:extension:name";
export const EXTENSION_METADATA = "ARROW:extension:metadata";

/** The physical layouts of the Arrow format. */
export type Layout =
  | "null"
  | "bits"
  | "fixed"
  | "bytes"
  | "views"
  | "list"
  | "list-view"
  | "fixed-list"
  | "struct"
  | "sparse-union"
  | "dense-union"
  | "runs";

export interface IndexType {
  readonly width: number;
  readonly signed: boolean;
}

/** A column, or a part of one, and how a file stores it. */
export interface StoredField {
  readonly name: string;
  readonly shape: Shape;
  readonly layout: Layout;
  /** The bytes of a fixed value or of an offset, or the items of a fixed list. */
  readonly width: number;
  readonly children: readonly StoredField[];
  readonly dictionary?: IndexType & { readonly id: number };
  /** For a union, the number by which rows name each child. */
  readonly typeIds?: readonly number[];
  /** Packs a fixed value whose stored bytes are not yet those of its shape. */
  readonly convert?: (from: ByteReader, to: ByteWriter) => void;
}

export interface StoredSchema {
  readonly fields: readonly StoredField[];
  readonly metadata: ReadonlyMap<string, string>;
}

type Storage = Pick<StoredField, "shape" | "layout" | "width" | "typeIds" | "convert">;

/** Read from the flatbuffers themselves, since apache-arrow refuses run-end encoding and list views. */
export function storedSchema(schema: Flat.Schema): StoredSchema {
  if (schema.endianness() !== flatSchema().Endianness.Little) {
    throw new QuiverError("The Arrow data is big-endian, which cannot be read. Save it again with pyarrow.");
  }
  const fields = Array.from({ length: schema.fieldsLength() }, (_, at) => storedField(schema.fields(at)!));
  return { fields, metadata: metadataOf(schema) };
}

function storedField(field: Flat.Field): StoredField {
  const children = Array.from({ length: field.childrenLength() }, (_, at) => storedField(field.children(at)!));
  const storage = storageOf(field, children);
  const encoding = field.dictionary();
  const index = encoding?.indexType();
  const dictionary = encoding
    ? { id: Number(encoding.id()), width: (index?.bitWidth() ?? 32) / 8, signed: index?.isSigned() ?? true }
    : undefined;
  return { ...storage, name: field.name() ?? "", shape: extended(storage.shape, field), children, dictionary };
}

function metadataOf(owner: Flat.Field | Flat.Schema): Map<string, string> {
  const pairs = Array.from({ length: owner.customMetadataLength() }, (_, at) => owner.customMetadata(at)!);
  return new Map(pairs.map((pair) => [pair.key() ?? "", pair.value() ?? ""]));
}

function extended(storage: Shape, field: Flat.Field): Shape {
  const metadata = metadataOf(field);
  const name = metadata.get(EXTENSION_NAME);
  if (name === undefined) return storage;
  if (name === "arrow.uuid" && widthOf(storage) === 16) return { kind: "uuid" };
  return { kind: "extension", name, storage, metadata: metadata.get(EXTENSION_METADATA) ?? "" };
}

function storageOf(field: Flat.Field, children: readonly StoredField[]): Storage {
  const flat = flatSchema();
  const { Type } = flat;
  const fixed = (shape: Shape): Storage => ({ shape, layout: "fixed", width: widthOf(shape)! });
  const type = field.typeType();
  const width = Type[type]?.startsWith("Large") ? 8 : 4;
  const fields = children.map(({ name, shape }) => ({ name, shape }));
  switch (type) {
    case Type.Null:
      return { shape: { kind: "null" }, layout: "null", width: 0 };
    case Type.Bool:
      return { shape: { kind: "bool" }, layout: "bits", width: 0 };
    case Type.Int: {
      const int: Flat.Int = field.type(new flat.Int());
      if (int.bitWidth() <= 64) return fixed({ kind: "int", bits: int.bitWidth(), signed: int.isSigned() });
      // Polars has integers of 128 bits.
      const convert: Storage["convert"] = (from, to) => to.integer(from.integer(16, int.isSigned()), 32);
      return { ...fixed({ kind: "decimal", precision: 39, scale: 0 }), width: 16, convert };
    }
    case Type.FloatingPoint:
      return fixed({ kind: "float", bits: 16 << field.type(new flat.FloatingPoint()).precision() });
    case Type.Decimal: {
      const decimal: Flat.Decimal = field.type(new flat.Decimal());
      const usual = fixed({ kind: "decimal", precision: decimal.precision(), scale: decimal.scale() });
      const width = decimal.bitWidth() / 8;
      if (width === usual.width) return usual;
      return { ...usual, width, convert: (from, to) => to.integer(from.integer(width), usual.width) };
    }
    case Type.Date:
      if (field.type(new flat.Date()).unit() === flat.DateUnit.DAY) return fixed({ kind: "date" });
      return {
        ...fixed({ kind: "date" }),
        width: 8,
        convert: (from, to) => to.int32(wholeDays(field, from.integer(8))),
      };
    case Type.Time:
      return fixed({ kind: "time", unit: TIME_UNITS[field.type(new flat.Time()).unit()] });
    case Type.Duration:
      return fixed({ kind: "duration", unit: TIME_UNITS[field.type(new flat.Duration()).unit()] });
    case Type.Timestamp: {
      const stamp: Flat.Timestamp = field.type(new flat.Timestamp());
      return fixed({ kind: "timestamp", unit: TIME_UNITS[stamp.unit()], zone: stamp.timezone() || undefined });
    }
    case Type.Interval:
      return { ...fixed({ kind: "interval" }), ...INTERVALS[field.type(new flat.Interval()).unit()] };
    case Type.FixedSizeBinary:
      return fixed({ kind: "binary", size: field.type(new flat.FixedSizeBinary()).byteWidth() });
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Utf8View:
      return { shape: { kind: "string" }, layout: type === Type.Utf8View ? "views" : "bytes", width };
    case Type.Binary:
    case Type.LargeBinary:
    case Type.BinaryView:
      return { shape: { kind: "binary" }, layout: type === Type.BinaryView ? "views" : "bytes", width };
    case Type.List:
    case Type.LargeList:
      return { shape: { kind: "list", item: fields[0].shape }, layout: "list", width };
    case Type.ListView:
    case Type.LargeListView:
      return { shape: { kind: "list", item: fields[0].shape }, layout: "list-view", width };
    case Type.FixedSizeList: {
      const size = field.type(new flat.FixedSizeList()).listSize();
      return { shape: { kind: "list", item: fields[0].shape, size }, layout: "fixed-list", width: size };
    }
    case Type.Map: {
      const [key, value] = children[0].children;
      return { shape: { kind: "map", key: key.shape, value: value.shape }, layout: "list", width };
    }
    case Type.Struct_:
      return { shape: { kind: "struct", fields }, layout: "struct", width };
    case Type.Union: {
      const union: Flat.Union = field.type(new flat.Union());
      const layout = union.mode() === flat.UnionMode.Dense ? "dense-union" : "sparse-union";
      return { shape: { kind: "union", fields }, layout, width, typeIds: [...union.typeIdsArray() ?? fields.keys()] };
    }
    case Type.RunEndEncoded:
      return { shape: fields[1].shape, layout: "runs", width };
  }
  throw new QuiverError(`Column "${field.name()}" has Arrow's type number ${type}, which is newer than this reader.`);
}

/** By Arrow's number for the unit: months; days and milliseconds; months, days and nanoseconds. */
const INTERVALS: readonly Partial<Storage>[] = [
  { width: 4, convert: (from, to) => (to.int32(from.int32()), to.integer(0n, 12)) },
  {
    width: 8,
    convert: (from, to) => (to.int32(0), to.int32(from.int32()), to.integer(from.integer(4) * 1_000_000n, 8)),
  },
  {},
];

function wholeDays(field: Flat.Field, ms: bigint): number {
  if (ms % 86_400_000n === 0n) return Number(ms / 86_400_000n);
  throw new QuiverError(`Column "${field.name()}" is marked as dates but holds a time of day. Save it as timestamps.`);
}
