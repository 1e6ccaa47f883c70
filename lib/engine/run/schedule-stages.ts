import { after } from "../../base/sleep.ts";
import { formatDuration } from "../../base/units.ts";
import { isStage, type Stage, type Step, watchedBy } from "../../dag/step.ts";
import type { Ending, Unfinished } from "../plan/ending.ts";
import { gateOf } from "../plan/gate.ts";
import { forgetRedone } from "./rerun.ts";
import { endUnfinished } from "./reuse-or-compute.ts";
import { runGroup } from "./run-group.ts";
import { runStage } from "./run-stage.ts";
import type { RunState } from "./run-state.ts";
import { Stop } from "./stop.ts";

/** How long a stage that takes an outcome may go on after a cancellation, unless it has a `timeout`. */
const CLEAN_UP_MS = 60_000;

/** Each step starts as soon as its needs have ended. A need that is not among the steps must have ended already. */
export async function runSteps(run: RunState, steps: readonly Step[]): Promise<void> {
  if (run.earlier) forgetRedone(run.earlier, steps, run.prepared.request.force ?? []);
  const ended = new Map<string, Promise<void>>();
  const whenReady = async (step: Step): Promise<void> => {
    await Promise.all(step.needs.map((need) => ended.get(need)));
    run.finishedOutputs.end(step.name, await runStep(run, step));
  };
  for (const step of steps) ended.set(step.name, whenReady(step));
  await Promise.all(ended.values());
}

async function runStep(run: RunState, declared: Step): Promise<Ending> {
  const { journal, stop } = run;
  const { name } = declared;
  try {
    const gate = gateOf(declared, run.finishedOutputs);
    if (gate.kind !== "open") return endAs(run, name, gate);
    const { step } = gate;
    const outlastsStop = isStage(step) && watchedBy(step).length > 0;
    if (stop.requested && !outlastsStop) return endAs(run, name, { kind: "cancelled" });
    journal.update(name, { readyAt: Date.now() });
    if (isStage(step)) await (outlastsStop ? runDespiteStop(run, step) : runStage(run, step));
    else {
      const obstacle = await runGroup(run, step, runSteps);
      if (obstacle) return endAs(run, name, obstacle);
    }
  } catch (error) {
    endUnfinished(run, name, error);
  }
  const { status, error = "" } = journal.of(name);
  return status === "failed" ? { kind: status, error } : { kind: status === "cancelled" ? status : "succeeded" };
}

function endAs({ journal }: RunState, name: string, ending: Unfinished): Ending {
  if (ending.kind === "cancelled") journal.end(name, { status: "cancelled" });
  else if (ending.kind === "failed") journal.end(name, { status: "failed", error: ending.error });
  else {
    const skippedBy = ending.kind === "omitted" ? "when" : "failure";
    journal.end(name, { status: "skipped", skippedBy, reason: ending.reason });
  }
  return ending.kind === "failed" ? { ...ending, error: journal.of(name).error! } : ending;
}

/** A cancellation does not stop the stage, but starts a clock that does. */
function runDespiteStop(run: RunState, stage: Stage): Promise<void> {
  const { name, timeoutMs = CLEAN_UP_MS } = stage;
  const own = { ...run, stop: new Stop() };
  return run.stop.guard(async ({ signal }) => {
    let callOff = (): void => {};
    const startClock = (): void => {
      callOff = after(timeoutMs, () => own.stop.request());
    };
    if (signal.aborted) startClock();
    else signal.addEventListener("abort", startClock);
    await runStage(own, stage).catch((error) => endUnfinished(own, name, error));
    callOff();
    if (run.journal.of(name).status !== "cancelled") return;
    const error = `It was stopped after the ${formatDuration(timeoutMs)} that it has once the run is cancelled. ` +
      "Raise its `timeout` if it needs longer.";
    run.journal.end(name, { status: "failed", error });
  });
}
