import type { MachineRead, Watched, WatchScope } from "../cache/reads/reads.ts";
import type { SourceSnapshot } from "../cache/source-snapshot.ts";
import type { Stored } from "../cache/stored.ts";
import type { Chart } from "../dag/chart.ts";
import type { Params } from "../dag/params.ts";
import type { Period } from "../dag/period.ts";
import type { Progress, Usage } from "../dag/report.ts";
import type { RetryAdvice } from "../dag/task-errors.ts";

/** All that a process needs to build the same graph as the runner. */
export interface WorkflowRef {
  readonly path: string;
  /** Before the schema is applied. */
  readonly params: Params;
  readonly tick?: string;
  readonly period?: Period;
}

/** An output in a file of this machine. */
export interface OutputFile extends Stored {
  readonly path: string;
  /** Those that its job made have a path. The others are in the store already. */
  readonly bases?: readonly (Stored | OutputFile)[];
}

/** A value so short that a file for its way to the store would cost more than most jobs that make one. */
export interface ShortValue extends Stored {
  readonly json: string;
}

export type JobOutput = OutputFile | ShortValue;

export type JobInput =
  | OutputFile
  | { readonly kind: "json"; readonly json: string }
  | ({ readonly kind: "source" } & SourceSnapshot)
  | { readonly kind: "list"; readonly items: readonly JobInput[] };

/** One attempt at a stage or at an item of one. It is plain JSON. */
export interface Job {
  readonly workflow: WorkflowRef;
  /** The stage whose task to run; for an item, its mapped stage. */
  readonly stage: string;
  /** What the history calls this stage or item. Default: `stage`. */
  readonly name?: string;
  readonly inputs: Readonly<Record<string, JobInput>>;
  readonly cache: boolean;
  readonly watch: WatchScope & {
    /** The modules that fingerprints cover. */
    readonly codeFiles: readonly string[];
  };
  readonly allThreads: boolean;
  readonly runId: string;
  readonly attempt: number;
  readonly home: string;
  /** A folder that the executor may make for the outputs. The caller removes it, and in the end its parent. */
  readonly folder: string;
}

export type JobEvent =
  /** The task's own code begins, and with it the timeout. */
  | { readonly type: "started" }
  /** The task has returned, and the worker waits for work that it left under way. The timeout ends. */
  | { readonly type: "returned" }
  /** Such work failed after the job had ended. */
  | { readonly type: "late"; readonly error: string }
  /** An empty `what` ends the wait. */
  | { readonly type: "waiting"; readonly what: string }
  | { readonly type: "log"; readonly text: string }
  | { readonly type: "progress"; readonly progress: Progress }
  | { readonly type: "metric"; readonly name: string; readonly value: number }
  | { readonly type: "chart"; readonly chart: Chart }
  | { readonly type: "note"; readonly text: string }
  | { readonly type: "warning"; readonly text: string; readonly isHeldModel: boolean }
  | { readonly type: "usage"; readonly usage: Usage };

export type JobOutcome =
  | (
    & { readonly ok: true; readonly outputs: Readonly<Record<string, JobOutput>>; readonly isRemote?: boolean }
    & Watched
  )
  | { readonly ok: false; readonly error: string; readonly retry?: RetryAdvice };

/** Runs jobs somewhere, as many at once as it has room for. */
export interface Executor {
  /** When `signal` aborts, it ends the job's processes and resolves with a failure. */
  run(job: Job, report: (event: JobEvent) => void, signal: AbortSignal): Promise<JobOutcome>;
  /** The present state of each read, on a machine that would run the stage. Absent if that is this machine. */
  findStates?(
    stage: string,
    reads: readonly MachineRead[],
    report: (event: JobEvent) => void,
    signal: AbortSignal,
  ): Promise<readonly string[]>;
  close(): Promise<void>;
}
