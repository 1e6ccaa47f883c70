import { importLate } from "../base/import-late.ts";
import type { TaskContext } from "../dag/context.ts";

/** The type of the `run` that a task's body exports. */
export type RunOf<Declared extends { run: unknown }> = Declared["run"];

/**
 * Calls the `run` of the module at a `modulePath(…)`. The runner and every worker import all of `quiver/tasks`, so it
 * holds only declarations, and a task's body is loaded by the process that runs it.
 */
export async function runLate(path: string, inputs: unknown, context: TaskContext): Promise<never> {
  const { run } = await importLate<{ run(inputs: unknown, context: TaskContext): Promise<never> }>(path);
  return await run(inputs, context);
}
