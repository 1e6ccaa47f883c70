/** Spark's SQL as statements, with `$name` for its parameters. It quotes otherwise than DuckDB's. */
import { QuiverError } from "../../base/errors.ts";
import { inputFor } from "../parameter-name.ts";
import { type ParameterType, parameterType } from "../parameter-type.ts";
import type { Query } from "../request.ts";
import { type Statement, statementsOf } from "../tokens.ts";
import type { Expression, Relation } from "./connect/protocol.ts";

const TOKEN = new RegExp(
  [
    /(?<comment>--.*|\/\*)/,
    /(?<string>[rR]'[^']*'|[rR]"[^"]*"|'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*")/,
    /`(?<quoted>(?:[^`]|``)*)`/,
    /\$(?<parameter>\w+)/,
    /(?<word>\w+)/,
    /\S/,
  ].map(({ source }) => source).join("|"),
  "g",
);

export interface BoundStatement extends Statement {
  readonly relation: Relation;
}

export function boundStatements(query: Query, values: Readonly<Record<string, unknown>>): BoundStatement[] {
  const statements = statementsOf(query.text, TOKEN);
  if (statements.length === 0) throw new QuiverError(`${query.file ?? "The query"} holds no statement.`);
  return statements.map((statement) => {
    const parameters: Record<string, Expression> = {};
    let { text } = statement;
    for (const { text: wanted, start } of statement.tokens.filter(({ kind }) => kind === "parameter")) {
      const name = inputFor(wanted, Object.keys(values), query, start);
      parameters[wanted] = { literal: literalOf(values[name], parameterType([values[name]], name)) };
      text = `${text.slice(0, start - statement.start)}:${text.slice(start - statement.start + 1)}`;
    }
    return { ...statement, relation: { sql: { query: text, parameters } } };
  });
}

function literalOf(value: unknown, type: ParameterType): object {
  if (value == null) return { null: sparkType(type) };
  if (type === "timestamp") return { timestamp: String(BigInt(Number(value)) * 1000n) };
  if (type === "long") {
    if (BigInt.asIntN(64, BigInt(value as bigint)) === BigInt(value as bigint)) return { long: String(value) };
    throw new QuiverError(`${value} does not fit in 64 bits. Pass it as text, and cast it to a decimal in the query.`);
  }
  if (typeof type === "string") return { [type]: value };
  if ("item" in type) {
    const items = (value as unknown[]).map((item) => literalOf(item, type.item));
    return { array: { type: sparkType(type.item), items } };
  }
  const items = type.fields.map(([field, inner]) => literalOf(Object(value)[field], inner));
  return { struct: { type: sparkType(type), items } };
}

function sparkType(type: ParameterType): object {
  if (typeof type === "string") return { [type]: {} };
  if ("item" in type) return { array: { item: sparkType(type.item), nullable: true } };
  return { struct: { fields: type.fields.map(([name, inner]) => ({ name, type: sparkType(inner), nullable: true })) } };
}
