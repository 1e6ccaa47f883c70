import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { QuiverError, UsageError } from "../base/errors.ts";
import { removeIfPresent } from "../base/files.ts";
import { projectAbove } from "../base/places.ts";
import { didYouMean } from "../base/text/suggest.ts";
import { objectPath } from "../cache/stored.ts";
import type { Params } from "../dag/params.ts";
import { SOLE_OUTPUT } from "../dag/task.ts";
import type { WorkflowRef } from "../engine/executor.ts";
import { loadWorkflow } from "../engine/load-workflow.ts";
import { LocalPool } from "../engine/pool/local-pool.ts";
import { runWorkflow } from "../engine/run/run-workflow.ts";
import { findWorkflow } from "../engine/workflow-files.ts";
import { type RunDocument, runDocument } from "../history/document.ts";
import { History } from "../history/history.ts";
import type { StageRecord, StageStatus } from "../history/records.ts";
import { tickNamed } from "../schedule/backfill/span.ts";
import { scheduleOf } from "../schedule/settings.ts";
import { temporaryFolder } from "./in-process.ts";
import { plainDataOf } from "./plain-data.ts";
import { executorFor, type Replacements, withReplacements } from "./replace-stages.ts";

export interface TestOptions {
  readonly params?: Params;
  /** As for `run --tick`. */
  readonly tick?: string;
  /** As for `run --until`. */
  readonly until?: readonly string[];
  readonly replace?: Replacements;
  /** Where relative paths count from. Default: the test's own working folder. */
  readonly cwd?: string;
}

/** The run as `--json` gives it. Disposing of it removes its home. */
export interface TestRun extends RunDocument, Disposable {
  readonly home: string;
  /** By the name of each stage and item. */
  readonly statuses: Readonly<Record<string, StageStatus>>;
  /** What a stage or item made, as plain data: an object, if its outputs are named. */
  output(stage: string): Promise<unknown>;
  log(stage: string): string[];
}

/** Runs a workflow, given by its name, path or URL, in a temporary home. It resolves however the run ends. */
export async function testWorkflow(workflow: string | URL, options: TestOptions = {}): Promise<TestRun> {
  const { until, replace = {}, cwd = Deno.cwd() } = options;
  using cleanUp = new DisposableStack();
  const home = cleanUp.adopt(temporaryFolder(), removeIfPresent);
  const named = /^file:/.test(String(workflow)) ? fileURLToPath(workflow) : String(workflow);
  const ref = await refOf(findWorkflow(named, { cwd, project: projectAbove(cwd) ?? cwd, home }), options);
  const id = await runWorkflow({ ...ref, home, cwd, until, trigger: "manual" }, {
    executor: new LocalPool({
      cores: navigator.hardwareConcurrency,
      cwd,
      home,
      loadedSince: performance.timeOrigin,
      variables: { QUIVER_HOME: home },
    }),
    adapt: (prepared) => withReplacements(prepared, replace),
    distribute: ({ prepared, local }) => Promise.resolve(executorFor(prepared, replace, local)),
  });
  using history = new History(home);
  const run = history.run(id);
  const [stages, lines] = [history.stages(run), history.logs(run)];
  const document = await runDocument(history, run);
  const kept = cleanUp.move();
  return {
    ...document,
    home,
    statuses: Object.fromEntries(stages.map(({ name, status }) => [name, status])),
    output: async (stage) => await outputOf(recordOf(stages, stage), home),
    log: (stage) => lines.filter((line) => line.stage === recordOf(stages, stage).name).map(({ text }) => text),
    [Symbol.dispose]: () => kept.dispose(),
  };
}

async function refOf(path: string, { params = {}, tick }: TestOptions): Promise<WorkflowRef> {
  if (tick === undefined) return { path, params };
  const { workflow } = await loadWorkflow(path);
  const schedule = scheduleOf(workflow, {});
  if (!schedule) throw new UsageError(`${workflow.name} has no schedule, and so no ticks. Give it a \`schedule\`.`);
  return { path, params: { ...schedule.params, ...params }, ...tickNamed(schedule, tick) };
}

function recordOf(stages: readonly StageRecord[], name: string): StageRecord {
  const record = stages.find((stage) => stage.name === name);
  if (record) return record;
  throw new QuiverError(`The run has no stage "${name}".${didYouMean(name, stages.map((stage) => stage.name))}`);
}

async function outputOf({ name, status, outputs = {}, error, reason }: StageRecord, home: string): Promise<unknown> {
  if (Object.keys(outputs).length === 0) {
    const why = status === "ran" || status === "cached" ? "ask for one of its items" : error ?? reason ?? status;
    throw new QuiverError(`Stage "${name}" (${status}) has no output: ${why}`);
  }
  const plain: Record<string, unknown> = {};
  for (const [output, stored] of Object.entries(outputs)) {
    plain[output] = await plainDataOf({ ...stored, path: objectPath(home, stored) }, join(home, "unpacked"));
  }
  return SOLE_OUTPUT in plain ? plain[SOLE_OUTPUT] : plain;
}
