import { createRequire } from "node:module";
import type * as DuckDB from "@duckdb/node-api";

export type { DuckDBConnection } from "@duckdb/node-api";

let loaded: typeof DuckDB | undefined;

/** DuckDB, loaded on first use so that a workflow without SQL never pays for it. */
export function duckdb(): typeof DuckDB {
  return loaded ??= createRequire(import.meta.url)("@duckdb/node-api") as typeof DuckDB;
}

export interface DatabaseLimits {
  readonly threads: number;
  /** A folder for the work that does not fit in memory. */
  readonly scratch: string;
}

/** A database in memory that fetches no extension, and whose time zone is UTC on every machine. */
export async function openDatabase(
  { threads, scratch }: DatabaseLimits,
): Promise<Disposable & { readonly connection: DuckDB.DuckDBConnection }> {
  const instance = await duckdb().DuckDBInstance.create(":memory:", {
    threads: String(threads),
    temp_directory: `${scratch}/spill`,
    extension_directory: `${scratch}/extensions`,
    autoinstall_known_extensions: "false",
    autoload_known_extensions: "false",
  });
  const connection = await instance.connect();
  await connection.run("set global TimeZone = 'UTC'");
  return {
    connection,
    [Symbol.dispose]() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

/** Text as an SQL string. */
export function sqlString(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** A table's or column's name in SQL. */
export function sqlName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
