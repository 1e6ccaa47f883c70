import type { QuiverError } from "../../base/errors.ts";
import type { Stage } from "../../dag/wiring/step.ts";
import { type InputSetting, type Resolved, resolveInput, resolveItems } from "./inputs.ts";
import type { Planner } from "./planner.ts";
import type { Unit } from "./unit.ts";

export interface Units {
  /** The stage as one unit. Of a mapped stage, it holds what the items share. */
  readonly whole: Unit;
  /** What there is to run: the whole, or a mapped stage's items. */
  readonly units: readonly Unit[];
  /** The items whose source cannot be had. They fail like any other, and so may be tolerated. */
  readonly faults?: ReadonlyMap<Unit, QuiverError>;
}

/** All that the stage needs must have finished. */
export async function unitsOf(stage: Stage, planner: Planner, setting: InputSetting): Promise<Units> {
  const shared = await resolveInputs(stage, Object.keys(stage.task.inputs), setting);
  const whole = planner.unit(stage, shared);
  if (stage.over === undefined) return { whole, units: [whole] };
  const items = await resolveItems(stage.task.inputs[stage.over], stage.inputs[stage.over], setting);
  const units = planner.items(stage, shared, items);
  return { whole, units, faults: new Map(items.flatMap(({ fault }, index) => fault ? [[units[index], fault]] : [])) };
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
