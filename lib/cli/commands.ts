import type { Command } from "./command.ts";

interface Listed {
  readonly summary: string;
  /** Loaded on use, so that no command pays for another's packages. */
  load(): Promise<{ default: Command }>;
}

export const COMMANDS: Readonly<Record<string, Listed>> = {
  run: { summary: "Run a workflow", load: () => import("./commands/run.ts") },
  plan: { summary: "Say what a run would do and why, and run nothing", load: () => import("./commands/plan.ts") },
  rerun: { summary: "Finish a run, or repeat one of its stages", load: () => import("./commands/rerun.ts") },
  check: { summary: "Type-check a workflow", load: () => import("./commands/check.ts") },
  list: { summary: "List the workflows", load: () => import("./commands/list.ts") },
  runs: { summary: "List runs, newest first", load: () => import("./commands/runs.ts") },
  show: { summary: "Show a run's stages and results", load: () => import("./commands/show.ts") },
  logs: { summary: "Print the log of a run or of one stage", load: () => import("./commands/logs.ts") },
  cancel: { summary: "Stop a run and all its processes", load: () => import("./commands/cancel.ts") },
  models: { summary: "List saved models, promote a version, or roll back", load: () => import("./commands/models.ts") },
  serve: { summary: "Start the dashboard and the scheduler", load: () => import("./commands/serve.ts") },
  backfill: { summary: "Run a schedule's past ticks", load: () => import("./commands/backfill.ts") },
  predict: { summary: "Score a file with a saved model", load: () => import("./commands/predict.ts") },
  gc: { summary: "Shrink the cache by age or size", load: () => import("./commands/gc.ts") },
  worker: { summary: "Run the stages that runs put on a queue", load: () => import("./commands/worker.ts") },
  init: { summary: "Start a project with one small workflow", load: () => import("./commands/init.ts") },
};
