import type { Field } from "apache-arrow";
import { QuiverError } from "../base/errors.ts";
import { removeIfPresent } from "../base/files.ts";
import { columnTypeOf } from "./arrow/decode.ts";
import { isEncoded, readFooter } from "./arrow/file.ts";
import { arrow } from "./arrow/library.ts";
import { type Expr, type LazyDataFrame, literalPath, polars } from "./polars.ts";

/** Rewrites a column that has no like among the column types: a list, a struct, bytes or an unsigned 64-bit integer. */
export type Flatten = (column: Expr, field: Field) => Expr[];

/** Streams a Polars query into an Arrow file that `ArrowFile` can decode. Its bytes may differ from run to run. */
export async function sinkQuery(query: LazyDataFrame, path: string, flatten: Flatten = castOrRefuse): Promise<void> {
  await query.sinkIpc(path, { compression: "uncompressed", compatLevel: "oldest", maintainOrder: true }).collect();
  // nodejs-polars cannot tell a query's types without running it, so the rare ones are converted afterwards.
  const { fields } = readFooter(path).schema;
  if (fields.every(isDecodable)) return;
  const first = `${path}.first`;
  Deno.renameSync(path, first);
  try {
    const columns = fields.flatMap((field, index) => decodable(polars().nth(index), field, flatten));
    await sinkQuery(polars().scanIPC(literalPath(first)).select(...columns), path, flatten);
  } finally {
    removeIfPresent(first);
  }
}

function isDecodable(field: Field): boolean {
  return columnTypeOf(field.type) !== undefined && !isEncoded(field);
}

function decodable(column: Expr, field: Field, flatten: Flatten): Expr[] {
  const pl = polars();
  const { DataType } = arrow();
  const { type } = field;
  if (isDecodable(field)) return [column];

  if (DataType.isFloat(type)) return [column.cast(pl.Float32)];
  if (DataType.isDuration(type)) return [column.cast(pl.Int64).cast(pl.Float64).div(1000 ** (type.unit - 1))];
  if (DataType.isTimestamp(type)) {
    return [column.dt.strftime("%FT%T%.3f").str.strptime(pl.Datetime("ms"), "%FT%T%.3f")];
  }
  // A decimal with no fraction may be a long id, which a double would round.
  if (DataType.isDecimal(type)) return [column.cast(type.scale === 0 ? pl.String : pl.Float64)];
  if (isEncoded(field) || DataType.isNull(type) || DataType.isTime(type)) return [column.cast(pl.String)];
  return flatten(column, field);
}

function castOrRefuse(column: Expr, { name, type }: Field): Expr[] {
  if (arrow().DataType.isInt(type)) return [column.cast(polars().Int64, true)];
  throw new QuiverError(
    `Column "${name}" has the type ${type}, which a table cannot hold. Explode it, unnest it, cast it or drop it.`,
  );
}
