import { fileURLToPath } from "node:url";
import { messageOf } from "../base/errors.ts";
import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";
import { invalidWorkflow } from "../dag/call-site.ts";
import { type TablePort, withoutOptional } from "../dag/ports.ts";
import { isSparkFiles, type SparkFilesPort } from "../dag/spark-files.ts";
import { type Inputs, type Task, task, type TaskDefinition } from "../dag/task.ts";
import { parseAddress, REMOTE_VARIABLE, TOKEN_VARIABLE } from "../sql/spark/address.ts";

export interface SqlDefinition<I extends Inputs, O extends TablePort | SparkFilesPort>
  extends Omit<TaskDefinition<I, O>, "run" | "threads"> {
  /** The text, or the URL of a file. Tables and sources go by their inputs' names, and values by `$name`. */
  readonly query: string | URL;
  /** The address of a Spark cluster to run it on, such as `sc://host:15002`. */
  readonly spark?: string;
  /** By default DuckDB takes every core that is free, and waiting for Spark takes one. */
  readonly threads?: 1 | "all";
}

/** A task that runs a query on DuckDB, or on a Spark cluster. */
export function sql<const I extends Inputs, const O extends TablePort | SparkFilesPort>(
  { query, spark, threads = spark === undefined ? "all" : 1, ...definition }: SqlDefinition<I, O>,
): Task<I, O> {
  const output: TablePort | SparkFilesPort = definition.output;
  if (output?.kind !== "table" && !isSparkFiles(output)) {
    throw invalidWorkflow("A query gives one table: `output: table(…)`.");
  }
  for (const [name, declared] of Object.entries(definition.inputs ?? {})) {
    const port = withoutOptional(declared);
    if (port.kind === "bytes" || (port.kind === "list" && port.item.kind !== "table")) {
      throw invalidWorkflow(`A query cannot take input "${name}". Give it tables, sources, files, folders and values.`);
    }
  }
  const stage = {
    query: queryOf(query),
    inputs: definition.inputs,
    columns: output.kind === "table" ? output.columns : {},
    spark: clusterOf(spark, definition.inputs ?? {}, output),
  };
  return task<I, O>({
    ...definition,
    ...stage.spark &&
      { env: [...definition.env ?? [], REMOTE_VARIABLE], secrets: [...definition.secrets ?? [], TOKEN_VARIABLE] },
    threads: threads === "all" ? threads : undefined,
    run: async (inputs, context) => {
      const { runSqlStage } = await importLate<typeof import("../sql/stage.ts")>(modulePath("lib/sql/stage"));
      return await runSqlStage(stage, inputs, context) as never;
    },
  });
}

function clusterOf(
  address: string | undefined,
  inputs: Inputs,
  output: TablePort | SparkFilesPort,
): { address: string; saveIn?: string } | undefined {
  if (address === undefined) {
    if (![...Object.values(inputs).map(withoutOptional), output].some(isSparkFiles)) return undefined;
    throw invalidWorkflow('A query with sparkFiles() needs a cluster: `spark: "sc://host:15002"`.');
  }
  try {
    parseAddress(address);
  } catch (error) {
    throw invalidWorkflow(messageOf(error));
  }
  if (Object.values(inputs).some((port) => port.kind === "optional" && isSparkFiles(port.item))) {
    throw invalidWorkflow("An input of sparkFiles() cannot be optional, since only its files tell its columns.");
  }
  if (!isSparkFiles(output)) return { address };
  if (output.onCluster.saveIn) return { address, saveIn: output.onCluster.saveIn };
  throw invalidWorkflow('Say where the cluster is to write: `output: sparkFiles({ saveIn: "s3a://bucket/folder" })`.');
}

function queryOf(query: string | URL): { text: string } | { path: string } {
  if (String(query).startsWith("file:")) return { path: fileURLToPath(query) };
  if (typeof query === "string" && !/^\S*\.sql$/.test(query)) return { text: query };
  throw invalidWorkflow('Give `query` as text, or as the URL of a file: new URL("./totals.sql", import.meta.url).');
}
