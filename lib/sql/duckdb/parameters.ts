import type { DuckDBPreparedStatement, DuckDBType, DuckDBValue } from "@duckdb/node-api";
import { QuiverError } from "../../base/errors.ts";
import { isPlainObject, preview } from "../../base/json.ts";
import { didYouMean } from "../../base/suggest.ts";
import { duckdb } from "../../table/duckdb.ts";
import type { Query } from "../request.ts";
import { excerptAt, type Statement } from "../tokens.ts";

export function bindParameters(
  prepared: DuckDBPreparedStatement,
  values: Readonly<Record<string, unknown>>,
  { tokens, start }: Statement,
  query: Query,
): void {
  const names = Object.keys(values);
  for (let index = 1; index <= prepared.parameterCount; index++) {
    const wanted = prepared.parameterName(index);
    const name = names.includes(wanted) ? wanted : names.find((name) => name.toLowerCase() === wanted.toLowerCase());
    if (name === undefined) {
      const token = tokens.find(({ kind, text }) => kind === "parameter" && text === wanted);
      const hint = didYouMean(wanted, names) ||
        " A parameter is written $name, and takes the value input of that name.";
      throw new QuiverError(`There is no value for $${wanted}.${hint}\n${excerptAt(query, token?.start ?? start)}`);
    }
    if (values[name] == null) prepared.bindNull(index);
    else prepared.bindValue(index, valueOf(values[name], typeOf([values[name]], name)), typeOf([values[name]], name));
  }
}

/** The one type that holds all these values exactly. The library would go by the first alone. */
function typeOf(values: readonly unknown[], name: string): DuckDBType {
  const { BIGINT, BOOLEAN, DOUBLE, INTEGER, LIST, SQLNULL, STRUCT, TIMESTAMP, VARCHAR } = duckdb();
  const present = values.filter((value) => value != null);
  const all = (test: (value: unknown) => boolean): boolean => present.every(test);
  if (present.length === 0) return SQLNULL;
  if (all((value) => typeof value === "string")) return VARCHAR;
  if (all((value) => typeof value === "boolean")) return BOOLEAN;
  // Many functions take only this width.
  if (all((value) => typeof value === "number" && (value | 0) === value)) return INTEGER;
  if (all((value) => typeof value === "bigint" || Number.isSafeInteger(value))) return BIGINT;
  if (all((value) => typeof value === "number")) return DOUBLE;
  if (all((value) => value instanceof Date)) return TIMESTAMP;
  if (all(Array.isArray)) return LIST(typeOf(present.flat(), name));
  const objects = present.filter(isPlainObject);
  const fields = [...new Set(objects.flatMap((object) => Object.keys(object)))];
  if (objects.length === present.length && fields.length > 0) {
    return STRUCT(Object.fromEntries(fields.map((field) => [field, typeOf(objects.map((one) => one[field]), name)])));
  }
  throw new QuiverError(
    `Input "${name}" holds ${preview(present)}, which no one SQL type fits. Use values of one type.`,
  );
}

function valueOf(value: unknown, type: DuckDBType): DuckDBValue {
  const { DuckDBTypeId, listValue, structValue, timestampValue } = duckdb();
  if (value == null) return null;
  switch (type.typeId) {
    case DuckDBTypeId.BIGINT:
      return BigInt(value as number);
    case DuckDBTypeId.TIMESTAMP:
      return timestampValue(BigInt(Number(value)) * 1000n);
    case DuckDBTypeId.LIST:
      return listValue((value as unknown[]).map((item) => valueOf(item, type.valueType)));
    case DuckDBTypeId.STRUCT: {
      const fields = type.entryNames.map((field, at) => [field, valueOf(Object(value)[field], type.entryTypes[at])]);
      return structValue(Object.fromEntries(fields));
    }
    default:
      return value as DuckDBValue;
  }
}
