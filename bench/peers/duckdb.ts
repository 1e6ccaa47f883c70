/** Runs shop-totals.sql over a file on DuckDB alone. Like a stage's time, its own includes loading DuckDB. */
import { openDatabase, sqlString } from "../../lib/table/duckdb.ts";

const [path, scratch] = Deno.args;
const query = Deno.readTextFileSync(new URL("../workflows/shop-totals.sql", import.meta.url));
const began = performance.now();
using database = await openDatabase({ threads: navigator.hardwareConcurrency, scratch });
const loaded = performance.now();
const result = await database.connection.runAndReadAll(query.replace("from orders", `from ${sqlString(path)}`));
const ended = performance.now();
console.log(JSON.stringify({ ms: ended - began, queryMs: ended - loaded, rows: result.currentRowCount }));
