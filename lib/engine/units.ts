import type { Stage } from "../dag/stage.ts";
import { type InputSetting, type Resolved, resolveInput, resolveItems } from "./inputs.ts";
import type { Planner, Unit } from "./planner.ts";

/** The stage as one unit, or a mapped stage's items. All that it needs must have finished. */
export async function unitsOf(stage: Stage, planner: Planner, setting: InputSetting): Promise<Unit[]> {
  const shared = await resolveInputs(stage, Object.keys(stage.task.inputs), setting);
  if (stage.over === undefined) return [planner.unit(stage, shared)];
  const items = await resolveItems(stage.task.inputs[stage.over], stage.inputs[stage.over], setting);
  return planner.items(stage, shared, items);
}

/** The named inputs, other than the one that the stage maps over. */
export async function resolveInputs(
  stage: Stage,
  names: readonly string[],
  setting: InputSetting,
): Promise<Record<string, Resolved>> {
  const resolved: Record<string, Resolved> = {};
  for (const name of names) {
    const input = name === stage.over
      ? undefined
      : await resolveInput(stage.task.inputs[name], stage.inputs[name], setting);
    if (input) resolved[name] = input;
  }
  return resolved;
}
