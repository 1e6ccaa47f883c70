/** From a `sql` task's inputs to what an engine is asked. */
import { basename, join } from "node:path";
import { QuiverError } from "../base/errors.ts";
import { statIfPresent } from "../base/files.ts";
import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";
import type { TaskContext } from "../dag/context.ts";
import { withoutOptional } from "../dag/ports.ts";
import { isSparkFiles, type SparkFiles } from "../dag/spark-files.ts";
import type { Inputs } from "../dag/task.ts";
import type { Columns } from "../table/columns.ts";
import { openTable, type Table, type TableData } from "../table/table.ts";
import { writeTable } from "../table/write.ts";
import { runOnDuckDb } from "./duckdb/engine.ts";
import type { Query } from "./request.ts";

export interface SqlStage {
  readonly query: { readonly text: string } | { readonly path: string };
  readonly inputs: Inputs;
  readonly columns: Columns;
  /** The cluster that runs it, and the folder there that takes the result, if that is not to come back. */
  readonly spark?: { readonly address: string; readonly saveIn?: string };
}

export async function runSqlStage(
  { query, inputs, columns, spark }: SqlStage,
  received: Readonly<Record<string, unknown>>,
  context: TaskContext,
): Promise<TableData | SparkFiles> {
  const tables: Record<string, readonly Table[]> = {};
  const sources: Record<string, string> = {};
  const values: Record<string, unknown> = {};
  const files: Record<string, SparkFiles> = {};
  for (const [name, declared] of Object.entries(inputs)) {
    const [port, data] = [withoutOptional(declared), received[name]];
    const item = port.kind === "list" ? port.item : port;
    if (item.kind === "table") {
      const given = [data ?? []].flat() as Table[];
      tables[name] = given.length > 0 ? given : [await emptyTable(item.columns, context.scratch)];
    } else if (isSparkFiles(port)) files[name] = data as SparkFiles;
    else if (port.kind === "value" || data === undefined) values[name] = data;
    else sources[name] = data as string;
  }
  const request = { query: "path" in query ? readQuery(query.path) : query, tables, sources, values, columns };
  if (!spark) return await runOnDuckDb(request, context);
  const { saveOnSpark, sparkEngine } = await importLate<typeof import("./spark/engine.ts")>(
    modulePath("lib/sql/spark/engine"),
  );
  const cluster = { address: spark.address, files };
  if (spark.saveIn === undefined) return await sparkEngine(cluster)(request, context);
  return await saveOnSpark(cluster, spark.saveIn, request, context);
}

export function readQuery(path: string): Query {
  if (!statIfPresent(path)?.isFile) throw new QuiverError(`There is no query at ${path}. Check the path.`);
  return { text: new TextDecoder().decode(Deno.readFileSync(path)), file: basename(path) };
}

async function emptyTable(columns: Columns, scratch: string): Promise<Table> {
  const path = join(scratch, `${crypto.randomUUID()}.arrow`);
  await writeTable([], path, columns);
  return openTable(path);
}
