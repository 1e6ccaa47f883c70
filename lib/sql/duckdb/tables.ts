/** Stored tables as views. DuckDB cannot read Arrow files, so the columns that a query uses go through Parquet. */
import type { ColumnType } from "../../table/columns.ts";
import { sqlName, sqlString } from "../../table/duckdb.ts";
import { vectorOf } from "../../table/frame.ts";
import { literalPath } from "../../table/polars/library.ts";
import type { Table } from "../../table/table.ts";
import { shapeOf } from "../../table/types/names.ts";
import { shapesIn } from "../../table/types/shape.ts";
import { exactAt, isPacked } from "../../table/vector.ts";
import type { Token } from "../tokens.ts";
import { copyAsParquet, isCopyable } from "./copy-as-parquet.ts";
import { FAIL_GUESS, type Session } from "./session.ts";

/** Those that the query names, or all if it has a star for them. */
export function columnsLikelyUsed(tokens: readonly Token[]): (column: string) => boolean {
  const words = tokens.map(({ text }) => text.toLowerCase());
  const takesAll = !words.includes("select") ||
    words.some((word, at) => word === "columns" || (word === "*" && /^(select|distinct|[,.])$/.test(words[at - 1])));
  return (column) => takesAll || words.includes(column.toLowerCase());
}

export async function defineTable(
  session: Session,
  name: string,
  parts: readonly Table[],
  isUsed: (column: string) => boolean,
): Promise<void> {
  const selects: string[] = [];
  for (const alike of runsOfLikeTables(parts)) selects.push(await selectFrom(session, name, alike, isUsed));
  await session.rows(`create view ${sqlName(name)} as ${selects.join(" union all by name ")}`, `Table "${name}": `);
}

function runsOfLikeTables(tables: readonly Table[]): Table[][] {
  const runs: Table[][] = [];
  for (const table of tables) {
    if (JSON.stringify(runs.at(-1)?.[0].columns) === JSON.stringify(table.columns)) runs.at(-1)!.push(table);
    else runs.push([table]);
  }
  return runs;
}

async function selectFrom(
  session: Session,
  name: string,
  tables: readonly Table[],
  isUsed: (column: string) => boolean,
): Promise<string> {
  const [{ names, columns }] = tables;
  if (names.length === 0) return "select null as nothing where false";
  const faults = new Map(names.map((column) => [column, isUsed(column) ? faultOf(tables, column) : undefined]));
  const used = names.filter((column) => isUsed(column) && !faults.get(column));
  const kept = used.length > 0 ? used : [names.find((column) => isCopyable(columns[column])) ?? names[0]];
  const paths: string[] = [];
  for (const table of tables) paths.push(await save(session, table, kept, table.numRows));
  const left = names.filter((column) => !used.includes(column) && !faults.get(column));
  const types = left.length > 0 ? await session.describe(scan([await save(session, tables[0], left, 0)], left)) : [];
  const cells = names.map((column) => {
    const fault = faults.get(column);
    if (fault) {
      return `error(${sqlString(`Column "${column}" of "${name}" ${fault}. Convert it first, or leave it out.`)})`;
    }
    // The optimizer drops a column that is not needed, and its error with it.
    const cell = used.includes(column)
      ? `c${kept.indexOf(column)}`
      : `${FAIL_GUESS}::${types[left.indexOf(column)][1]}`;
    return withDurations(cell, columns[column]);
  });
  return `select ${cells.map((cell, at) => `${cell} as ${sqlName(names[at])}`).join()} ${scan(paths, kept)}`;
}

/** The columns go by position, since two names may differ only in case. */
function scan(paths: readonly string[], names: readonly string[]): string {
  const files = paths.map((path) => sqlString(literalPath(path)));
  return `from read_parquet([${files}], hive_partitioning = false) as stored(${names.map((_, at) => `c${at}`)})`;
}

async function save(session: Session, table: Table, names: readonly string[], rows: number): Promise<string> {
  const path = session.newPath(".parquet");
  if (names.every((name) => isCopyable(table.columns[name]))) copyAsParquet(table.path, names, path, rows === 0);
  else await (await import("../../table/parquet/write.ts")).writeParquet(table.select(names).head(rows), path);
  return path;
}

/** Parquet has no durations, and gives their counts. */
function withDurations(cell: string, type: ColumnType): string {
  const shape = shapeOf(type);
  if (shape.kind !== "duration") return cell;
  return `to_microseconds(${cell} ${{ s: "* 1000000", ms: "* 1000", us: "", ns: "// 1000" }[shape.unit]})`;
}

/** Why DuckDB would change a column's values, if it would. */
function faultOf(tables: readonly Table[], column: string): string | undefined {
  const type = tables[0].columns[column];
  const whole = shapeOf(type);
  for (const shape of shapesIn(whole)) {
    const isFiner = (shape.kind === "duration" || (shape.kind === "timestamp" && shape.zone)) && shape.unit === "ns";
    const isLacking = shape.kind === "union" || (shape.kind === "decimal" && (shape.precision > 38 || shape.scale < 0));
    if (isLacking || (shape !== whole && (isFiner || shape.kind === "duration"))) {
      return `has the type ${type}, which DuckDB cannot take unchanged`;
    }
    if (isFiner && tables.some((table) => hasNanoseconds(table, column))) {
      return "has nanoseconds, which DuckDB would drop";
    }
  }
  return undefined;
}

function hasNanoseconds(table: Table, column: string): boolean {
  return table.batches().some((batch) => {
    const vector = vectorOf(batch, column);
    return isPacked(vector) && vector.values.some((_, row) => (exactAt(vector, row) as bigint ?? 0n) % 1000n !== 0n);
  });
}
