/** What goes on after a cancellation, so that all that was set up is cleaned up. */
import { after } from "../../../base/time/sleep.ts";
import { formatDuration } from "../../../base/text/units.ts";
import { allSteps, isStage, type Step } from "../../../dag/wiring/step.ts";
import type { Executor } from "../../executor.ts";
import type { RunState } from "../run-state.ts";
import { Stop } from "../stop.ts";

/** How long a stage may go on after a cancellation, unless it has a `timeout`. */
const GRACE_MS = 60_000;

/** A cancellation does not stop `work`, but starts a clock that does. `work` must end the step in the journal. */
export function despiteStop<Result>(
  run: RunState,
  step: Step,
  work: (run: RunState) => Promise<Result>,
): Promise<Result> {
  const own = { ...run, stop: new Stop() };
  return run.stop.guard(async ({ signal }) => {
    let callOff = (): void => {};
    const startClock = (): void => {
      callOff = after(graceOf(step), () => own.stop.request());
    };
    if (signal.aborted) startClock();
    else signal.addEventListener("abort", startClock);
    const result = await work(own).finally(() => callOff());
    if (own.stop.requested && run.journal.of(step.name).status === "cancelled") {
      const error =
        `It was stopped after the ${formatDuration(graceOf(step))} that it has once the run is cancelled. ` +
        "Raise its `timeout` if it needs longer.";
      run.journal.end(step.name, { status: "failed", error });
    }
    return result;
  });
}

/** A set-up that has begun may end its try, since its clean-up needs the output. One that has not is stopped as usual. */
export function finishingTries(run: RunState, setUp: Step): RunState {
  const executor: Executor = {
    async run(job, report, signal) {
      const own = new AbortController();
      let hasBegun = false;
      let callOff = (): void => {};
      const stop = (): void => {
        if (hasBegun && run.stop.requested) callOff = after(graceOf(setUp), () => own.abort());
        else own.abort();
      };
      if (signal.aborted) stop();
      else signal.addEventListener("abort", stop);
      try {
        return await run.executor.run(job, (event) => {
          hasBegun ||= event.type === "started";
          report(event);
        }, own.signal);
      } finally {
        signal.removeEventListener("abort", stop);
        callOff();
      }
    },
    findStates: run.executor.findStates?.bind(run.executor),
    close: () => run.executor.close(),
  };
  return { ...run, executor };
}

/** A mapped group has as long as its stages together. */
function graceOf(step: Step): number {
  return allSteps([step]).filter(isStage).reduce((sum, { timeoutMs = GRACE_MS }) => sum + timeoutMs, 0) || GRACE_MS;
}
