import type { DuckDBPreparedStatement, DuckDBType, DuckDBValue } from "@duckdb/node-api";
import { duckdb } from "../../table/duckdb.ts";
import { inputFor } from "../parameter-name.ts";
import { type ParameterType, parameterType } from "../parameter-type.ts";
import type { Query } from "../request.ts";
import type { Statement } from "../tokens.ts";

export function bindParameters(
  prepared: DuckDBPreparedStatement,
  values: Readonly<Record<string, unknown>>,
  { tokens, start }: Statement,
  query: Query,
): void {
  for (let index = 1; index <= prepared.parameterCount; index++) {
    const wanted = prepared.parameterName(index);
    const token = tokens.find(({ kind, text }) => kind === "parameter" && text === wanted);
    const name = inputFor(wanted, Object.keys(values), query, token?.start ?? start);
    // The library would go by the first item of a list alone.
    const type = duckDbType(parameterType([values[name]], name));
    if (values[name] == null) prepared.bindNull(index);
    else prepared.bindValue(index, valueOf(values[name], type), type);
  }
}

function duckDbType(type: ParameterType): DuckDBType {
  const { BIGINT, BOOLEAN, DOUBLE, INTEGER, LIST, SQLNULL, STRUCT, TIMESTAMP, VARCHAR } = duckdb();
  const plain = { null: SQLNULL, string: VARCHAR, boolean: BOOLEAN, integer: INTEGER, long: BIGINT, double: DOUBLE };
  if (typeof type === "string") return type === "timestamp" ? TIMESTAMP : plain[type];
  if ("item" in type) return LIST(duckDbType(type.item));
  return STRUCT(Object.fromEntries(type.fields.map(([field, inner]) => [field, duckDbType(inner)])));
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
