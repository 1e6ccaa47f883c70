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
import type { Copies } from "./copies.ts";
import { isCopyable } from "./copy-as-parquet.ts";
import { FAIL_GUESS, type Session } from "./session.ts";

/** Those that the query names, or all if it has a star for them. */
export function columnsLikelyUsed(tokens: readonly Token[]): (column: string) => boolean {
  const words = tokens.map(({ text }) => text.toLowerCase());
  const takesAll = !words.includes("select") ||
    words.some((word, at) => word === "columns" || (word === "*" && /^(select|distinct|[,.])$/.test(words[at - 1])));
  return (column) => takesAll || words.includes(column.toLowerCase());
}

/** Begins to copy the columns in use, and gives a function that defines the view. */
export function prepareTable(
  copies: Copies,
  name: string,
  parts: readonly Table[],
  isUsed: (column: string) => boolean,
): (session: Session) => Promise<void> {
  const runs = runsOfLikeTables(parts).map((alike) => prepareSelect(copies, name, alike, isUsed));
  return async (session) => {
    const selects: string[] = [];
    for (const selectIn of runs) selects.push(await selectIn(session));
    await session.rows(`create view ${sqlName(name)} as ${selects.join(" union all by name ")}`, `Table "${name}": `);
  };
}

function runsOfLikeTables(tables: readonly Table[]): Table[][] {
  const runs: Table[][] = [];
  for (const table of tables) {
    if (JSON.stringify(runs.at(-1)?.[0].columns) === JSON.stringify(table.columns)) runs.at(-1)!.push(table);
    else runs.push([table]);
  }
  return runs;
}

function prepareSelect(
  copies: Copies,
  name: string,
  tables: readonly Table[],
  isUsed: (column: string) => boolean,
): (session: Session) => Promise<string> {
  const [{ names, columns }] = tables;
  if (names.length === 0) return () => Promise.resolve("select null as nothing where false");
  const faults = new Map(names.map((column) => [column, isUsed(column) ? faultOf(tables, column) : undefined]));
  const used = names.filter((column) => isUsed(column) && !faults.get(column));
  const kept = used.length > 0 ? used : [names.find((column) => isCopyable(columns[column])) ?? names[0]];
  const left = names.filter((column) => !used.includes(column) && !faults.get(column));
  const copied = tables.map((table) => copies.of(table, kept));
  return async (session) => {
    const empty = copies.of(tables[0], left, { withoutRows: true });
    const types = left.length > 0 ? await session.describe(scan([await empty()], left)) : [];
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
    const paths: string[] = [];
    for (const copy of copied) paths.push(await copy());
    return `select ${cells.map((cell, at) => `${cell} as ${sqlName(names[at])}`).join()} ${scan(paths, kept)}`;
  };
}

/** The columns go by position, since two names may differ only in case. */
function scan(paths: readonly string[], names: readonly string[]): string {
  const files = paths.map((path) => sqlString(literalPath(path)));
  return `from read_parquet([${files}], hive_partitioning = false) as stored(${names.map((_, at) => `c${at}`)})`;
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
