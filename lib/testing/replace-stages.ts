import { z } from "zod";
import { explain, UsageError } from "../base/errors.ts";
import { didYouMean } from "../base/text/suggest.ts";
import { unlessAborted } from "../base/time/waiting.ts";
import { graphOf } from "../dag/wiring/graph.ts";
import { isOnDisk } from "../dag/output.ts";
import { type InputPort, value, withoutOptional } from "../dag/ports.ts";
import { isStage, type Stage, type Step } from "../dag/wiring/step.ts";
import type { Task } from "../dag/task.ts";
import { retryAdviceOf } from "../dag/task-errors.ts";
import type { Executor } from "../engine/executor.ts";
import type { Prepared } from "../engine/plan/prepare.ts";
import { runInProcess } from "./in-process.ts";

/** By a stage's name: what it returns, or a function in place of its task's `run`. */
export type Replacements = Readonly<Record<string, Task["run"] | object | string | number | boolean | null>>;

/** A replaced stage is not cached, since its key would be that of the real one, and does not wait between tries. */
export function withReplacements(prepared: Prepared, replacements: Replacements): Prepared {
  const { graph } = prepared;
  const stray = Object.keys(replacements).find((name) => !graph.stages.has(name));
  if (stray !== undefined) {
    const names = [...graph.stages.keys()];
    const hint = didYouMean(stray, names) || ` The stages are ${names.slice(0, 20).join(", ")}.`;
    throw new UsageError(`There is no stage "${stray}" to replace.${hint}`);
  }
  const code = new Map(prepared.code);
  const replace = (step: Step): Step => {
    if (!isStage(step)) return { ...step, steps: step.steps.map(replace) };
    if (!Object.hasOwn(replacements, step.name)) return step;
    const given = replacements[step.name];
    const run = (typeof given === "function" ? given : () => given) as Task["run"];
    const task = { ...step.task, inputs: withSourcesAsText(step), run };
    code.set(task, code.get(step.task)!);
    return { ...step, task, cache: false, backoffMs: 0 };
  };
  return { ...prepared, code, graph: graphOf(graph.steps.map(replace), graph.results) };
}

/** A replaced stage's sources are neither read nor downloaded, unless it maps over the files of one. */
function withSourcesAsText({ task, inputs, over }: Stage): Record<string, InputPort> {
  return Object.fromEntries(
    Object.entries(task.inputs).map(([name, port]) => {
      const isKept = withoutOptional(port).kind !== "source" || [inputs[name]].flat().some(isOnDisk) ||
        (name === over && typeof inputs[name] === "string");
      return [name, isKept ? port : value(z.string().nullish())];
    }),
  );
}

/** Runs the replaced stages here, where their functions can see the test's variables, and the rest in `local`. */
export function executorFor({ graph }: Prepared, replacements: Replacements, local: Executor): Executor {
  return {
    async run(job, report, signal) {
      if (!Object.hasOwn(replacements, job.stage)) return await local.run(job, report, signal);
      try {
        const running = runInProcess(graph.stages.get(job.stage)!.task, job, report, signal);
        return { ok: true, outputs: await unlessAborted(running, signal) };
      } catch (error) {
        return { ok: false, error: explain(error), retry: retryAdviceOf(error) };
      }
    },
    close: () => local.close(),
  };
}
