import type { Chart } from "./chart.ts";
import type { Warning } from "./report.ts";

/** The second argument of a task's `run`. */
export interface TaskContext {
  /** Adds a line to the stage's log, as `console.log` does. */
  log(...parts: unknown[]): void;
  /** Moves the stage's progress bar. Cheap enough for a loop, and shown even while the task never yields. */
  progress(done: number, total?: number, label?: string): void;
  /** Records a number under a name; a later one replaces it. Kept with the cached output. */
  metric(name: string, value: number): void;
  /** Attaches a chart; a later one with the same title replaces it. Kept with the cached output. */
  chart(chart: Chart | (() => Chart)): void;
  /** Adds a sentence to the run's summary. Kept with the cached output. */
  note(text: string): void;
  /** Says that the result is doubtful. The run goes on, but is marked wherever it shows. Kept with the cached output. */
  warn(text: string, options?: Pick<Warning, "kind">): void;
  /** Aborts on timeout or cancellation. The task then has two seconds before its processes are killed. */
  readonly signal: AbortSignal;
  /** How many threads the task may keep busy: 1, unless it declares `threads: "all"`. */
  readonly threads: number;
  /** 1 on the first try. */
  readonly attempt: number;
  /** An empty folder, emptied again when the attempt ends. */
  readonly scratch: string;
  /** Not in the cache key: for tasks with `cache: false`. */
  readonly runId: string;
  /** Quiver's state folder. Not in the cache key. */
  readonly home: string;
}
