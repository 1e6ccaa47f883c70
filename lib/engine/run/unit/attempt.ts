import { existsSync } from "node:fs";
import { join } from "node:path";
import { explain, QuiverError } from "../../../base/errors.ts";
import { removeIfPresent } from "../../../base/files.ts";
import { scratchFolder } from "../../../base/locks/lease.ts";
import { after } from "../../../base/time/sleep.ts";
import { formatDuration } from "../../../base/text/units.ts";
import { isOfMachine, type Reads } from "../../../cache/reads/reads.ts";
import type { Stored, StoredOutputs } from "../../../cache/stored.ts";
import { emptyReport, type Report } from "../../../dag/report.ts";
import { errorWithAdvice } from "../../../dag/task-errors.ts";
import type { Job, JobEvent, JobOutput } from "../../executor.ts";
import { newFilesOf, withoutPaths } from "../../output-files.ts";
import { placedKey, type Unit } from "../../plan/unit.ts";
import { LocalPool } from "../../pool/local-pool.ts";
import type { RunState } from "../run-state.ts";

// Those beyond it go to the log.
const MOST_WARNINGS = 100;

export interface Computed {
  readonly outputs: StoredOutputs;
  readonly report: Report;
  reads?: Reads;
  /** Why it must not be reused. That may turn out after the attempt has ended. */
  unrepeatable?: string;
}

/** Runs a unit once and moves its outputs into the store, or throws the cause of its failure. */
export function attemptUnit(run: RunState, unit: Unit, attempt: number): Promise<Computed> {
  return run.stop.guard(async (controller) => {
    const { timeoutMs } = unit.stage;
    const job = jobFor(run, unit, attempt);
    const report = emptyReport();
    const outputs: Record<string, Stored> = {};
    const computed: Computed = { outputs, report };
    let callOff: (() => void) | undefined;
    let failure: string | undefined;
    let mayHaveFolder = true;
    const receive = (event: JobEvent): void => {
      if (event.type === "started" && timeoutMs !== undefined) {
        callOff?.();
        callOff = after(timeoutMs, () => controller.abort());
      }
      if (event.type === "returned") callOff?.();
      if (event.type === "late") computed.unrepeatable = "Work that it left under way failed";
      record(run, unit, attempt, event, report);
    };
    try {
      const outcome = await run.executor.run(job, receive, controller.signal);
      if (controller.signal.aborted && !run.stop.requested) {
        throw new QuiverError(
          `It timed out after ${formatDuration(timeoutMs!)}. Raise its \`timeout\` if it needs longer.`,
        );
      }
      if (!outcome.ok) throw errorWithAdvice(outcome.error, outcome.retry);
      mayHaveFolder = [...Object.values(job.inputs), ...Object.values(outcome.outputs)].some((one) => !("json" in one));
      for (const [name, output] of Object.entries(outcome.outputs)) outputs[name] = keep(run, output);
      computed.reads = outcome.reads;
      computed.unrepeatable ??= outcome.unrepeatable;
      const mayBeCached = unit.stage.cache && !outcome.unrepeatable;
      const foreign = mayBeCached && outcome.isRemote && outcome.reads
        ? await differencesHere(run, unit, outcome.reads)
        : [];
      if (foreign.length > 0) {
        computed.unrepeatable = "Its worker read other data than this machine has";
        const text = `${computed.unrepeatable}, so its result is not cached. Seen from here, ${foreign.join("; ")}.`;
        receive({ type: "warning", text, isHeldModel: false });
      }
      return computed;
    } catch (error) {
      failure = explain(error);
      throw error;
    } finally {
      callOff?.();
      // The error for a missing folder is dear.
      if (mayHaveFolder && existsSync(job.folder)) removeIfPresent(job.folder);
      const { attempts = [] } = run.journal.of(unit.name);
      if (attempts.length >= attempt) {
        const ended = { ...attempts[attempt - 1], endedAt: Date.now(), error: failure };
        run.journal.update(unit.name, { attempts: attempts.with(attempt - 1, ended) });
      }
    }
  });
}

function keep({ cache: { objects, backlog }, executor, shared }: RunState, output: JobOutput): Stored {
  if ("json" in output) {
    const { json, ...stored } = output;
    // A value without a file reaches the next job as text, which a queue or a shared cache would treat otherwise.
    const staysHere = executor instanceof LocalPool && !shared;
    if (staysHere && backlog.isRushing) objects.addShortValueSoon(json, stored);
    else objects.addShortValue(json, stored);
    return stored;
  }
  for (const file of newFilesOf(output)) objects.adopt(file.path, file);
  return withoutPaths(output);
}

/** What is installed on a labelled worker is meant to differ. */
function differencesHere({ planner }: RunState, { stage }: Unit, reads: Reads): Promise<string[]> {
  const checked = reads.checked.filter((read) => stage.worker === undefined || !isOfMachine(read));
  return planner.reads.changes({ ...reads, checked }, undefined, 3);
}

function jobFor({ id, prepared }: RunState, { name, stage, inputs }: Unit, attempt: number): Job {
  const { home } = prepared.request;
  return {
    workflow: prepared.ref,
    stage: stage.declaredAs,
    name,
    inputs,
    cache: stage.cache,
    watch: { ...prepared.code.get(stage.task)!.scope, codeFiles: prepared.codeFiles },
    allThreads: stage.task.threads === "all",
    runId: id,
    attempt,
    home,
    folder: join(scratchFolder(home, id), crypto.randomUUID()),
  };
}

function record(
  { journal, prepared, cache, shared }: RunState,
  unit: Unit,
  attempt: number,
  given: JobEvent,
  report: Report,
): void {
  const { name } = unit;
  if (given.type === "log") return journal.log(name, attempt, given.text);
  const { secrets } = prepared;
  switch (given.type) {
    case "started": {
      // An attempt starts again when its worker is lost.
      Object.assign(report, emptyReport());
      const now = Date.now();
      const { startedAt = now, attempts = [], reason } = journal.of(name);
      const all = Array.from({ length: attempt }, (_, index) => attempts[index] ?? { startedAt: now });
      for (let { parent } = journal.of(name); parent !== undefined; { parent } = journal.of(parent)) {
        if (journal.of(parent).status === "pending") {
          journal.update(parent, { status: "running", startedAt: now, reason });
        }
      }
      return journal.update(name, {
        status: "running",
        startedAt,
        attempts: all,
        waiting: undefined,
        progress: undefined,
        warnings: undefined,
      });
    }
    case "late": {
      for (const key of [unit.key, placedKey(unit, prepared.ref.path)]) cache.withdraw(key);
      shared?.withdraw(unit);
      const text = secrets.mask(`Work that it did not await failed after it had ended: ${given.error}`);
      return journal.report(name, { warnings: [...journal.of(name).warnings ?? [], { text }] });
    }
    case "waiting":
      return journal.update(name, { waiting: given.what || undefined });
    case "progress":
      return journal.update(name, { progress: given.progress });
    case "metric":
      report.metrics[secrets.mask(given.name)] = given.value;
      return journal.report(name, { metrics: report.metrics });
    case "note":
      report.notes.push(secrets.mask(given.text));
      return journal.report(name, { notes: report.notes });
    case "warning": {
      const text = secrets.mask(given.text);
      if (!given.isHeldModel && report.warnings.length >= MOST_WARNINGS) return journal.log(name, attempt, text);
      if (report.warnings.some((warning) => warning.text === text)) return;
      report.warnings.push(given.isHeldModel ? { text, kind: "held-model" } : { text });
      return journal.report(name, { warnings: report.warnings });
    }
    case "usage":
      return journal.update(name, { usage: given.usage });
    case "chart": {
      const chart = secrets.maskDeep(given.chart);
      const place = report.charts.findIndex(({ title }) => title === chart.title);
      report.charts[place < 0 ? report.charts.length : place] = chart;
      return journal.report(name, { charts: report.charts });
    }
  }
}
