import { cpSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import type { z } from "zod";
import { QuiverError } from "../base/errors.ts";
import { removeIfPresent } from "../base/files.ts";
import { findNonJson } from "../base/json.ts";
import { didYouMean } from "../base/text/suggest.ts";
import type { Chart } from "../dag/chart.ts";
import type { BytesPort, InputPort, ListPort, OptionalPort, TablePort, ValuePort } from "../dag/ports.ts";
import { type Inputs, type Outputs, SOLE_OUTPUT, type Task } from "../dag/task.ts";
import type { JobEvent, JobInput } from "../engine/executor.ts";
import { fetchSource, isRemote } from "../engine/sources.ts";
import type { TableData } from "../table/table.ts";
import { runInProcess, temporaryFolder } from "./in-process.ts";
import { type Plain, plainDataOf } from "./plain-data.ts";

/** What a test passes for an input. A source, file or folder is a path. */
type Given<Port> = Port extends TablePort<infer C> ? TableData<C>
  : Port extends ValuePort<infer Schema> ? z.input<Schema>
  : Port extends BytesPort ? Uint8Array
  : Port extends ListPort<infer Item> ? readonly Given<Item>[]
  : Port extends OptionalPort<infer Item> ? Given<Item> | undefined
  : string;

type GivenInputs<I> =
  & { readonly [Name in keyof I as undefined extends Given<I[Name]> ? never : Name]: Given<I[Name]> }
  & { readonly [Name in keyof I]?: Given<I[Name]> };

export interface TaskResult<Output> {
  readonly output: Output;
  readonly metrics: Record<string, number>;
  readonly notes: string[];
  readonly warnings: string[];
  readonly charts: Chart[];
}

/** Runs one task on plain data, in this process and without the cache. It rejects with what the task throws. */
export async function testTask<I extends Inputs, O extends Outputs>(
  task: Task<I, O>,
  given: NoInfer<GivenInputs<I>>,
): Promise<TaskResult<Plain<O>>> {
  using cleanUp = new DisposableStack();
  const home = cleanUp.adopt(temporaryFolder(), removeIfPresent);
  const declared = Object.keys(task.inputs);
  const stray = Object.keys(given).find((name) => !declared.includes(name));
  if (stray) throw new QuiverError(`The task has no input "${stray}".${didYouMean(stray, declared)}`);
  const inputs: Record<string, JobInput> = {};
  for (const [name, port] of Object.entries(task.inputs)) {
    const data = (given as Record<string, unknown>)[name];
    if (data !== undefined) inputs[name] = await jobInputOf(name, port, data, home);
    else if (port.kind !== "optional" && port.kind !== "value") throw new QuiverError(`Input "${name}" is missing.`);
  }
  const folder = join(home, "job");
  const workflow = { path: "", params: {} };
  const job = {
    workflow,
    stage: "test",
    inputs,
    cache: false,
    watch: { memory: [], codeFiles: [] },
    allThreads: false,
    runId: "test",
    attempt: 1,
    home,
    folder,
  };
  const events: JobEvent[] = [];
  const files = await runInProcess(task as Task, job, (event) => events.push(event), new AbortController().signal);
  const outputs: Record<string, unknown> = {};
  for (const [name, file] of Object.entries(files)) outputs[name] = await plainDataOf(file, folder);
  const charts = new Map(events.flatMap((event) => event.type === "chart" ? [[event.chart.title, event.chart]] : []));
  return {
    output: (SOLE_OUTPUT in outputs ? outputs[SOLE_OUTPUT] : outputs) as Plain<O>,
    metrics: Object.fromEntries(events.flatMap((event) => event.type === "metric" ? [[event.name, event.value]] : [])),
    notes: events.flatMap((event) => event.type === "note" ? event.text : []),
    warnings: events.flatMap((event) => event.type === "warning" ? event.text : []),
    charts: [...charts.values()],
  };
}

async function jobInputOf(name: string, port: InputPort, data: unknown, home: string): Promise<JobInput> {
  const path = join(home, crypto.randomUUID());
  const at = (path: string): JobInput => ({ kind: "source", path, root: path, hash: "", files: {}, stamps: "" });
  switch (port.kind) {
    case "optional":
      return await jobInputOf(name, port.item, data, home);
    case "list": {
      const items = (data as unknown[]).map((item) => jobInputOf(name, port.item, item, home));
      return { kind: "list", items: await Promise.all(items) };
    }
    case "value": {
      const nonJson = findNonJson(data);
      if (nonJson) throw new QuiverError(`Input "${name}" holds ${nonJson}, which JSON cannot carry.`);
      return { kind: "json", json: JSON.stringify(data) };
    }
    case "table":
      await (await import("../table/write.ts")).writeTable(data as TableData, path, port.columns).catch((cause) => {
        throw cause instanceof QuiverError ? new QuiverError(`Input "${name}": ${cause.message}`, { cause }) : cause;
      });
      return { kind: "table", path, hash: "", size: 0 };
    case "bytes":
      Deno.writeFileSync(path, data as Uint8Array);
      return { kind: "bytes", path, hash: "", size: 0 };
    case "source": {
      const quiet = { signal: new AbortController().signal, log(): void {}, progress(): void {} };
      return at(isRemote(String(data)) ? await fetchSource(String(data), home, quiet) : resolve(String(data)));
    }
    case "file":
    case "folder": {
      // As in a run, the task gets a copy of its own.
      const copy = join(path, basename(String(data)));
      cpSync(String(data), copy, { recursive: true });
      return at(copy);
    }
  }
}
