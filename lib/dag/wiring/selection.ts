/** What the names given to `--force` and `--until` choose: a stage, a group, or an item of either. */
import { UsageError } from "../../base/errors.ts";
import { didYouMean } from "../../base/text/suggest.ts";
import { type Graph, graphOf } from "./graph.ts";
import { outcomeOf } from "../output.ts";
import { allSteps, downFrom, isStage, setUpsOf, type Step, upFrom, withNeeds } from "./step.ts";

/** The name without its items' labels: `shop/train` for `shop[north]/train`. Throws if it chooses nothing. */
export function declaredName(graph: Graph, selector: string): string {
  const steps = allSteps(graph.steps);
  const names = [...new Set(steps.flatMap(({ selectors }) => selectors))];
  const bare = selector.replace(/\[.*?\](?=\/|$)/gs, "");
  const labelled = steps.find(({ name }) => selector.startsWith(`${name}[`));
  const isMapped = labelled && (!isStage(labelled) || labelled.over !== undefined);
  if (names.includes(bare) && (bare === selector || isMapped)) return bare;
  const hint = didYouMean(selector, names) || ` The stages are ${names.slice(0, 20).join(", ")}.`;
  throw new UsageError(`There is no stage "${selector}".${hint}`);
}

/** The chosen stages, all that they need, and the clean-up of what they set up. */
export function upTo(graph: Graph, selectors: readonly string[]): Graph {
  const names = new Set(selectors.map((selector) => declaredName(graph, selector)));
  return graphOf(stepsUpTo(graph.steps, names), graph.results);
}

function stepsUpTo(steps: readonly Step[], names: ReadonlySet<string>): Step[] {
  const isChosen = ({ selectors }: Step): boolean => selectors.some((selector) => names.has(selector));
  const entered = steps.filter((step) => allSteps([step]).some(isChosen));
  const whole = upFrom(steps, entered.flatMap((step) => isChosen(step) ? [step.name] : step.needs));
  const kept = new Map<string, Step>();
  for (const step of steps) {
    const part = whole.has(step.name)
      ? step
      : !isStage(step) && entered.includes(step)
      ? { ...step, steps: stepsUpTo(step.steps, names), outputs: {} }
      : cleanUpAfter(step, steps, kept, whole);
    if (part) kept.set(step.name, part);
  }
  return [...kept.values()];
}

/** If the step cleans up after some of the kept work, the step made to wait for just that. */
function cleanUpAfter(
  step: Step,
  steps: readonly Step[],
  kept: ReadonlyMap<string, Step>,
  whole: ReadonlySet<string>,
): Step | undefined {
  const setUps = setUpsOf(step, steps);
  if (setUps.length === 0) return undefined;
  const required = withNeeds({ ...step, after: step.after.filter(({ isOutcome }) => !isOutcome) });
  const work = downFrom(steps, setUps).difference(new Set(setUps)).intersection(kept);
  if (work.size === 0 || !required.needs.every((need) => whole.has(need))) return undefined;
  return withNeeds({ ...step, after: [...required.after, ...[...work].map(outcomeOf)] });
}
