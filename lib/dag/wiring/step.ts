/** The graph as the engine sees it. */
import { type Output, outputsIn } from "../output.ts";
import type { OutputPort } from "../ports.ts";
import type { Task } from "../task.ts";

/** What decides whether a step starts. */
export interface Conditions {
  /** Booleans, and outputs that hold one: its own and those of its groups. */
  readonly when: readonly unknown[];
  readonly after: readonly Output[];
}

interface StepBase extends Conditions {
  readonly name: string;
  /** The names by which `--force` and `--until` choose it: its own, and those of its groups. */
  readonly selectors: readonly string[];
  /** The outermost group, into which the dashboard folds it. */
  readonly group?: string;
  /** The steps that it waits for. */
  readonly needs: readonly string[];
  /** How many of its items may fail. */
  readonly tolerate: number;
}

export interface Limit {
  readonly name: string;
  readonly max: number;
}

export interface Stage extends StepBase {
  /** Its name in the graph: `shop/train`, where a mapped group has made it `shop[north]/train`. */
  readonly declaredAs: string;
  readonly task: Task;
  readonly inputs: Readonly<Record<string, unknown>>;
  /** The input that a mapped stage maps over. */
  readonly over?: string;
  readonly cache: boolean;
  readonly expiresMs?: number;
  readonly retries: number;
  readonly backoffMs: number;
  readonly timeoutMs?: number;
  readonly limit?: Limit;
  /** The label that its worker must have. */
  readonly worker?: string;
}

/** Steps that are copied for each item of a list, once the list is known. */
export interface MappedGroup extends StepBase {
  readonly list: unknown;
  readonly steps: readonly Step[];
  /** What each copy gives, to be gathered into lists. */
  readonly outputs: Readonly<Record<string, { readonly port: OutputPort; readonly wired: unknown }>>;
}

export type Step = Stage | MappedGroup;

export function isStage(step: Step): step is Stage {
  return "task" in step;
}

/** The outputs that decide whether the step starts. Each step inside a mapped group decides for itself. */
export function outputsUsedBy(step: Step): Output[] {
  return outputsIn([isStage(step) ? step.inputs : step.list, step.when, step.after]);
}

/** The steps whose outcome it takes or waits for. */
export function watchedBy(step: Step): string[] {
  return outputsUsedBy(step).filter(({ isOutcome }) => isOutcome).map(({ stage }) => stage);
}

/** The step with its `needs` worked out from its wiring. */
export function withNeeds<Given extends Step>(step: Given): Given {
  const needs = new Set(outputsUsedBy(step).filter(({ isItem }) => !isItem).map(({ stage }) => stage));
  if (!isStage(step)) {
    const returned = outputsIn(Object.values(step.outputs).map(({ wired }) => wired)).filter(({ isItem }) => !isItem);
    for (const need of [...step.steps.flatMap(({ needs }) => needs), ...returned.map(({ stage }) => stage)]) {
      needs.add(need);
    }
    for (const { name } of step.steps) needs.delete(name);
  }
  return { ...step, needs: [...needs] };
}

/** The steps, and those inside them at any depth. */
export function allSteps(steps: readonly Step[]): Step[] {
  return steps.flatMap((step) => isStage(step) ? [step] : [step, ...allSteps(step.steps)]);
}

/** The given names, and those of all that depend on them. */
export function downFrom(steps: readonly Step[], names: Iterable<string>): Set<string> {
  const reached = new Set(names);
  for (const { name, needs } of steps) if (needs.some((need) => reached.has(need))) reached.add(name);
  return reached;
}

/** The given names, and those of all that they depend on. */
export function upFrom(steps: readonly Step[], names: Iterable<string>): Set<string> {
  const reached = new Set(names);
  for (const { name, needs } of steps.toReversed()) if (reached.has(name)) needs.forEach((need) => reached.add(need));
  return reached;
}

/**
 * The effects that a clean-up undoes. A clean-up is an uncached stage, or a mapped group that holds one, with an
 * outcome in its `after`. Its set-ups are the uncached stages whose outputs it uses, and on which the work
 * that it waits for depends.
 */
export function setUpsOf(step: Step, steps: readonly Step[]): string[] {
  const awaited = step.after.filter(({ isOutcome }) => isOutcome).map(({ stage }) => stage);
  const isEffect = (one: Step): boolean => isStage(one) && !one.cache;
  if (awaited.length === 0 || !allSteps([step]).some(isEffect)) return [];
  const used = new Set(
    allSteps([step]).flatMap(outputsUsedBy).filter(({ isOutcome }) => !isOutcome).map(({ stage }) => stage),
  );
  const above = upFrom(steps, awaited).difference(new Set(awaited));
  return steps.filter((one) => used.has(one.name) && above.has(one.name) && isEffect(one)).map(({ name }) => name);
}
