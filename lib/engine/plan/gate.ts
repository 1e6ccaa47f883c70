import { preview } from "../../base/json.ts";
import { Output, outputsIn } from "../../dag/output.ts";
import { isStage, outputsUsedBy, type Step, watchedBy } from "../../dag/wiring/step.ts";
import type { Unfinished } from "./ending.ts";
import type { FinishedOutputs } from "./finished-outputs.ts";

/** An open gate gives the step without the optional inputs that will not come. */
export type Gate = { readonly kind: "open"; readonly step: Step } | Unfinished;

/** Whether a step starts, as far as the steps that have ended decide it. `run` and `plan` share it. */
export function gateOf(declared: Step, finished: FinishedOutputs): Gate {
  const unfinishedIn = (wired: unknown): string[] =>
    producersOf(wired).filter((name) => (finished.endingOf(name)?.kind ?? "succeeded") !== "succeeded");
  const isExcused = (name: string): boolean =>
    finished.endingOf(name)?.kind === "omitted" || watchedBy(declared).includes(name);
  const step = withoutOptionalInputs(declared, (wired) => {
    const unfinished = unfinishedIn(wired);
    return unfinished.length > 0 && unfinished.every(isExcused);
  });
  const lacking = unfinishedIn(outputsUsedBy(step));
  // A failure comes first, so that an optional input further down never takes it for a branch not taken.
  const shut = obstacleAmong(lacking, finished) ??
    step.when.filter((when) => finished.hasAll(when)).map((when) => judge(step, when, finished)).find(Boolean);
  if (shut) return shut;
  const above = lacking.length > 0 ? finished.endingOf(lacking[0]) : undefined;
  return above?.kind === "omitted"
    ? { ...above, reason: `${above.cause} was skipped by its \`when\`` }
    : { kind: "open", step };
}

/** What becomes of a step that requires these, if one of them failed or was cancelled. */
export function obstacleAmong(names: readonly string[], finished: FinishedOutputs): Unfinished | undefined {
  for (const name of names) {
    const ending = finished.endingOf(name);
    if (ending?.kind === "failed") return { kind: "blocked", reason: `${name} failed`, error: ending.error };
    if (ending?.kind === "blocked") return ending;
  }
  return names.some((name) => finished.endingOf(name)?.kind === "cancelled") ? { kind: "cancelled" } : undefined;
}

/** The steps that must succeed for `wired` to have a value. */
export function producersOf(wired: unknown): string[] {
  return outputsIn(wired).filter(({ isOutcome }) => !isOutcome).map(({ stage }) => stage);
}

/** Such as `count.any`. */
export function conditionName({ stage, name, fields }: Output): string {
  return [stage, name.replace("\0", ""), ...fields].filter((part) => part !== "").join(".");
}

export function withoutOptionalInputs(step: Step, isDropped: (wired: unknown) => boolean): Step {
  if (!isStage(step)) return step;
  const all = Object.entries(step.inputs);
  const kept = all.filter(([name, wired]) =>
    step.task.inputs[name].kind !== "optional" || name === step.over || !isDropped(wired)
  );
  return kept.length === all.length ? step : { ...step, inputs: Object.fromEntries(kept) };
}

function judge({ name }: Step, when: unknown, finished: FinishedOutputs): Unfinished | undefined {
  const holds = finished.fill(when);
  if (holds === true) return undefined;
  const condition = when instanceof Output ? `\`when\` (${conditionName(when)})` : "`when`";
  if (holds === false) return { kind: "omitted", cause: name, reason: `its ${condition} is false` };
  return { kind: "failed", error: `Its ${condition} is ${preview(holds)}, and must be true or false.` };
}
