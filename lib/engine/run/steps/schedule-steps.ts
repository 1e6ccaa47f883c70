import { isStage, setUpsOf, type Step, watchedBy } from "../../../dag/wiring/step.ts";
import type { StepEnding, Unfinished } from "../../plan/ending.ts";
import { gateOf } from "../../plan/gate.ts";
import { despiteStop, finishingTries } from "./despite-stop.ts";
import { forgetRedone } from "../rerun/rerun.ts";
import { endUnfinished } from "../unit/reuse-or-compute.ts";
import { runGroup } from "./run-group.ts";
import { runStage } from "./run-stage.ts";
import type { RunState } from "../run-state.ts";

/** Each step starts as soon as its needs have ended. A need that is not among the steps must have ended already. */
export async function runSteps(run: RunState, steps: readonly Step[]): Promise<void> {
  if (run.earlier) forgetRedone(run.earlier, steps, run.prepared.request.force ?? []);
  const setUps = new Set(steps.flatMap((step) => setUpsOf(step, steps)));
  const ended = new Map<string, Promise<void>>();
  const whenReady = async (step: Step): Promise<void> => {
    await Promise.all(step.needs.map((need) => ended.get(need)));
    const own = setUps.has(step.name) ? finishingTries(run, step) : run;
    run.finishedOutputs.end(step.name, await runStep(own, step));
  };
  for (const step of steps) ended.set(step.name, whenReady(step));
  await Promise.all(ended.values());
}

async function runStep(run: RunState, declared: Step): Promise<StepEnding> {
  const { journal, stop } = run;
  const { name } = declared;
  try {
    const gate = gateOf(declared, run.finishedOutputs);
    if (gate.kind !== "open") return endAs(run, name, gate);
    const { step } = gate;
    const outlastsStop = watchedBy(step).length > 0;
    if (stop.requested && !outlastsStop) return endAs(run, name, { kind: "cancelled" });
    journal.update(name, { readyAt: Date.now() });
    const obstacle = await (outlastsStop ? despiteStop(run, step, (own) => runOpen(own, step)) : runOpen(run, step));
    if (obstacle) return endAs(run, name, obstacle);
  } catch (error) {
    endUnfinished(run, name, error);
  }
  const { status, error = "" } = journal.of(name);
  return status === "failed" ? { kind: status, error } : { kind: status === "cancelled" ? status : "succeeded" };
}

/** Ends the step in the journal, unless it returns what held it up from outside. */
async function runOpen(run: RunState, step: Step): Promise<Unfinished | undefined> {
  try {
    if (!isStage(step)) return await runGroup(run, step, runSteps);
    await runStage(run, step);
  } catch (error) {
    endUnfinished(run, step.name, error);
  }
}

function endAs({ journal }: RunState, name: string, ending: Unfinished): StepEnding {
  if (ending.kind === "cancelled") journal.end(name, { status: "cancelled" });
  else if (ending.kind === "failed") journal.end(name, { status: "failed", error: ending.error });
  else {
    const skippedBy = ending.kind === "omitted" ? "when" : "failure";
    journal.end(name, { status: "skipped", skippedBy, reason: ending.reason });
  }
  return ending.kind === "failed" ? { ...ending, error: journal.of(name).error! } : ending;
}
