import { fileURLToPath } from "node:url";
import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";
import { invalidWorkflow } from "../dag/call-site.ts";
import { type TablePort, withoutOptional } from "../dag/ports.ts";
import { type Inputs, type Task, task, type TaskDefinition } from "../dag/task.ts";

export interface SqlDefinition<I extends Inputs, O extends TablePort>
  extends Omit<TaskDefinition<I, O>, "run" | "threads"> {
  /** The text, or the URL of a file. Tables and sources go by their inputs' names, and values by `$name`. */
  readonly query: string | URL;
  /** By default it takes every core that is free. */
  readonly threads?: 1 | "all";
}

/** A task that runs a query on DuckDB. */
export function sql<const I extends Inputs, const O extends TablePort>(
  { query, threads = "all", ...definition }: SqlDefinition<I, O>,
): Task<I, O> {
  if (definition.output?.kind !== "table") throw invalidWorkflow("A query gives one table: `output: table(…)`.");
  for (const [name, declared] of Object.entries(definition.inputs ?? {})) {
    const port = withoutOptional(declared);
    if (port.kind === "bytes" || (port.kind === "list" && port.item.kind !== "table")) {
      throw invalidWorkflow(`A query cannot take input "${name}". Give it tables, sources, files, folders and values.`);
    }
  }
  const stage = { query: queryOf(query), inputs: definition.inputs, columns: definition.output.columns };
  return task<I, O>({
    ...definition,
    threads: threads === "all" ? threads : undefined,
    run: async (inputs, context) => {
      const { runSqlStage } = await importLate<typeof import("../sql/stage.ts")>(modulePath("lib/sql/stage"));
      return await runSqlStage(stage, inputs, context) as never;
    },
  });
}

function queryOf(query: string | URL): { text: string } | { path: string } {
  if (String(query).startsWith("file:")) return { path: fileURLToPath(query) };
  if (typeof query === "string" && !/^\S*\.sql$/.test(query)) return { text: query };
  throw invalidWorkflow('Give `query` as text, or as the URL of a file: new URL("./totals.sql", import.meta.url).');
}
