import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";
import type { Command } from "./command.ts";

/** Each command's summary. Its code is the file of that name in `commands/`. */
export const COMMANDS: Readonly<Record<string, string>> = {
  run: "Run a workflow",
  plan: "Say what a run would do and why, and run nothing",
  rerun: "Finish a run, or repeat one of its stages",
  check: "Type-check a workflow",
  list: "List the workflows",
  runs: "List runs, newest first",
  show: "Show a run's stages and results",
  logs: "Print the log of a run or of one stage",
  query: "Run SQL over a run's tables",
  cancel: "Stop a run and all its processes",
  models: "List saved models, promote a version, or roll back",
  serve: "Start the dashboard and the scheduler",
  backfill: "Run a schedule's past ticks",
  notify: "Send a test message to the webhook",
  predict: "Score a file with a saved model",
  gc: "Shrink the cache by age or size",
  worker: "Run the stages that runs put on a queue",
  init: "Start a project with a small workflow, or a copy of a bundled one",
};

export async function loadCommand(name: string): Promise<Command> {
  return (await importLate<{ default: Command }>(modulePath(`lib/cli/commands/${name}`))).default;
}
