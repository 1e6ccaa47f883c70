import type { DataType, Field, Struct } from "apache-arrow";
import { codeArrayFor } from "../building/spool.ts";
import type { Strings } from "../strings.ts";
import { type Shape, TIME_UNITS, widthOf } from "../types/shape.ts";
import { arrow } from "./library.ts";
import { EXTENSION_METADATA, EXTENSION_NAME } from "./schema.ts";

/** The field that describes a column in a file's schema. */
export function arrowField(name: string, shape: Shape, nullable = true): Field {
  const extension = shape.kind === "uuid" ? { name: "arrow.uuid", metadata: "" } : shape.kind === "extension" && shape;
  const metadata = new Map(
    extension ? [[EXTENSION_NAME, extension.name], [EXTENSION_METADATA, extension.metadata]] : [],
  );
  return new (arrow().Field)(name, arrowType(shape), nullable, metadata);
}

export function dictionaryField(name: string, id: number, dictionary: Strings): Field {
  const { Dictionary, Field, Int8, Int16, Int32, Utf8 } = arrow();
  const width = codeArrayFor(dictionary.length).BYTES_PER_ELEMENT;
  return new Field(
    name,
    new Dictionary(new Utf8(), width === 1 ? new Int8() : width === 2 ? new Int16() : new Int32(), id),
    true,
  );
}

function arrowType(shape: Shape): DataType {
  const types = arrow();
  const unit = "unit" in shape ? TIME_UNITS.indexOf(shape.unit) : 0;
  switch (shape.kind) {
    case "null":
      return new types.Null();
    case "bool":
      return new types.Bool();
    case "string":
      return new types.Utf8();
    case "binary":
    case "uuid":
      return widthOf(shape) === undefined ? new types.Binary() : new types.FixedSizeBinary(widthOf(shape)!);
    case "int":
      return new types.Int(shape.signed, shape.bits as 8 | 16 | 32 | 64);
    case "float":
      return new types.Float(Math.log2(shape.bits / 16));
    case "decimal":
      return new types.Decimal(shape.scale, shape.precision, 8 * widthOf(shape)!);
    case "date":
      return new types.DateDay();
    case "time":
      return new types.Time(unit, 8 * widthOf(shape)! as 32 | 64);
    case "duration":
      return new types.Duration(unit);
    case "timestamp":
      return new types.Timestamp(unit, shape.zone);
    case "interval":
      return new types.Interval(types.IntervalUnit.MONTH_DAY_NANO);
    case "list": {
      const item = arrowField("item", shape.item);
      return shape.size === undefined ? new types.List(item) : new types.FixedSizeList(shape.size, item);
    }
    case "map": {
      const entry = new types.Struct([arrowField("key", shape.key, false), arrowField("value", shape.value)]);
      return new types.Map_(new types.Field("entries", entry as Struct<{ key: DataType; value: DataType }>, false));
    }
    case "struct":
      return new types.Struct(shape.fields.map((field) => arrowField(field.name, field.shape)));
    case "union":
      return new types.DenseUnion(
        [...shape.fields.keys()],
        shape.fields.map((field) => arrowField(field.name, field.shape)),
      );
    case "extension":
      return arrowType(shape.storage);
  }
}
