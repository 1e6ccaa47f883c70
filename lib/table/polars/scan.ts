/** Polars ends the whole process when it meets a type that it lacks, so it is never shown one. */
import { QuiverError } from "../../base/errors.ts";
import type { ArrowFile } from "../arrow/file.ts";
import { writeArrowFile } from "../arrow/write-file.ts";
import { columnOf } from "../cast/packed.ts";
import type { ColumnType } from "../columns.ts";
import { type LazyDataFrame, literalPath, polars } from "./library.ts";
import { shapeOf, typeFor } from "../types/names.ts";
import { entryOf, type Shape, shapesIn } from "../types/shape.ts";
import { exactAt, isPacked, type Vector } from "../vector.ts";

export function scanWithPolars(file: ArrowFile): LazyDataFrame {
  const pl = polars();
  const types = Object.entries(file.columns).map(([name, type]) => [name, polarsTypeOf(name, type)] as const);
  if (types.every(([name, type]) => type === file.columns[name])) {
    const casts = file.dictionaryColumns.map((index) => pl.nth(index).cast(pl.String));
    const scan = pl.scanIPC(literalPath(file.path));
    return casts.length > 0 ? scan.withColumns(...casts) : scan;
  }
  const columns = types.map(([name, type]) => {
    const pieces = file.pieces(name).map(({ length, load }) => ({ length, load: () => relabelled(load(), type) }));
    return { name, type, pieces };
  });
  const copy = Deno.makeTempFileSync({ suffix: ".arrow" });
  writeArrowFile(copy, columns, file.numRows);
  return pl.scanIPC(literalPath(copy));
}

function polarsTypeOf(name: string, type: ColumnType): ColumnType {
  const isLacking = shapesIn(shapeOf(type)).some((shape) =>
    shape.kind === "union" || shape.kind === "interval" ||
    (shape.kind === "decimal" && (shape.precision > 38 || shape.scale < 0 || shape.scale > shape.precision))
  );
  if (!isLacking) return typeFor(bare(shapeOf(type)));
  throw new QuiverError(
    `Column "${name}" has the type ${type}, which Polars cannot hold. Leave it out in an earlier stage, or declare it ` +
      "as string there.",
  );
}

/** The same values without extension types, and with a fixed offset, which Polars takes for no zone, as UTC. */
function bare(shape: Shape): Shape {
  switch (shape.kind) {
    case "uuid":
      return { kind: "binary", size: 16 };
    case "extension":
      return bare(shape.storage);
    case "timestamp":
      return /^[-+]/.test(shape.zone ?? "") ? { ...shape, zone: "UTC" } : shape;
    case "list":
      return { ...shape, item: bare(shape.item) };
    case "map":
      // It would read a null map as an empty one.
      return { kind: "list", item: bare(entryOf(shape)) };
    case "struct":
      return { ...shape, fields: shape.fields.map(({ name, shape }) => ({ name, shape: bare(shape) })) };
    default:
      return shape;
  }
}

function relabelled(vector: Vector, type: ColumnType): Vector {
  if (!isPacked(vector) || vector.type === type) return vector;
  return columnOf(type, Array.from(vector.values, (_, row) => exactAt(vector, row)));
}
