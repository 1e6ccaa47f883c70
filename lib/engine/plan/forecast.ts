import { QuiverError } from "../../base/errors.ts";
import { countOf } from "../../base/text/units.ts";
import { outputsIn } from "../../dag/output.ts";
import { isStage, type MappedGroup, outputsUsedBy, type Stage, type Step } from "../../dag/wiring/step.ts";
import { copiesOf } from "./expand-group.ts";
import { resolveInputs, unitsOf } from "./expand-stage.ts";
import { conditionName, gateOf, producersOf, withoutOptionalInputs } from "./gate.ts";
import type { InputSetting } from "./inputs.ts";
import { itemsReason, type Planner } from "./planner.ts";
import { sourcesOf } from "./unit.ts";

export interface PlannedStage {
  readonly name: string;
  readonly parent?: string;
  /** `maybe` depends on something that cannot be known yet. */
  readonly action: "run" | "cached" | "maybe" | "skip";
  readonly reason: string | null;
}

/** A source that only a download could tell about. */
export class NotFetched extends Error {}

/** A step, and then its items. */
type Planned = [PlannedStage, ...PlannedStage[]];

/** Goes through the steps as a run would in which no task fails. A step that would be cached or skipped has ended. */
export class Forecast {
  /** For each step that may yet be skipped, the condition that decides. */
  readonly #conditions = new Map<string, string>();

  constructor(private readonly planner: Planner, private readonly setting: InputSetting) {}

  async ofSteps(steps: readonly Step[], parent?: string): Promise<PlannedStage[]> {
    const all: Planned[] = [];
    for (const step of steps) {
      const planned = await this.#ofStep(step).catch((error) => this.#afterError(step, error));
      const condition = this.#conditions.get(step.name);
      if (planned[0].action === "cached") this.setting.finishedOutputs.end(step.name, { kind: "succeeded" });
      planned[0] = { ...planned[0], parent, ...condition && { action: "maybe", reason: `if ${condition} is true` } };
      all.push(planned);
    }
    return all.flat();
  }

  async #ofStep(declared: Step): Promise<Planned> {
    const { finishedOutputs: finished } = this.setting;
    const { name } = declared;
    const gate = gateOf(declared, finished);
    if (gate.kind === "failed") throw new QuiverError(gate.error);
    if (gate.kind !== "open") {
      finished.end(name, gate);
      return [{ name, action: "skip", reason: "reason" in gate ? gate.reason : null }];
    }
    const { step } = gate;
    const required = producersOf(outputsUsedBy(withoutOptionalInputs(step, () => true)));
    const condition = required.map((need) => this.#conditions.get(need)).find(Boolean) ??
      outputsIn(step.when).filter((when) => !finished.hasAll(when)).map(conditionName)[0];
    if (condition) {
      this.#conditions.set(name, condition);
      return [{ name, action: "maybe", reason: null }];
    }
    const awaited = this.#unended(isStage(step) ? step.inputs : step.list);
    if (awaited.length > 0) return [await this.#below(step, awaited)];
    return isStage(step) ? await this.#ofStage(step) : await this.#ofGroup(step);
  }

  async #ofStage(stage: Stage): Promise<Planned> {
    const { name } = stage;
    const { units, faults } = await unitsOf(stage, this.planner, this.setting);
    const decisions = await Promise.all(units.map((unit) => this.planner.decide(unit)));
    const awaited = this.#unended(stage.after);
    const readsFiles = units.some((unit) => sourcesOf(unit).length > 0) ||
      decisions.some((one) => one.action === "reuse" && one.entry.reads?.checked.some((read) => "path" in read));
    if (awaited.length > 0 && readsFiles) {
      throw new NotFetched(`if ${namesText(awaited)} changes its files`);
    }
    const reused = decisions.flatMap((decision) => decision.action === "reuse" ? [decision.entry.outputs] : []);
    const planned = decisions.map(({ action, reason = null }, index): PlannedStage => {
      const fault = faults?.get(units[index]);
      return {
        name: units[index].name,
        parent: stage.over && name,
        action: action === "run" ? "run" : "cached",
        reason: fault ? `it will fail: ${fault.message}` : reason,
      };
    });
    const toRun = planned.filter(({ action }) => action === "run");
    if (stage.over === undefined) {
      if (toRun.length === 0) this.setting.finishedOutputs.set(name, reused[0]);
      return [planned[0]];
    }
    if (toRun.length === 0) await this.setting.finishedOutputs.gather(stage, reused);
    const reason = toRun.length > 0 ? itemsReason(toRun.length, units.length, toRun[0].reason) : null;
    return [{ name, action: toRun.length > 0 ? "run" : "cached", reason }, ...planned];
  }

  async #ofGroup(group: MappedGroup): Promise<Planned> {
    const { name } = group;
    const { finishedOutputs, secrets } = this.setting;
    const copies = copiesOf(group, finishedOutputs, secrets);
    const items: PlannedStage[][] = [];
    for (const { steps } of copies) items.push(await this.ofSteps(steps, name));
    for (const action of ["run", "maybe"] as const) {
      const firsts = items.flatMap((planned) => planned.find((one) => one.action === action) ?? []);
      if (firsts.length === 0) continue;
      return [{ name, action, reason: itemsReason(firsts.length, copies.length, firsts[0].reason) }, ...items.flat()];
    }
    const awaited = this.#unended(copies.flatMap(({ outputs }) => Object.values(outputs).map(({ wired }) => wired)));
    if (awaited.length > 0) return [{ name, action: "maybe", reason: changeText(awaited) }, ...items.flat()];
    await finishedOutputs.gatherGroup(group, copies);
    return [{ name, action: "cached", reason: null }, ...items.flat()];
  }

  async #below(step: Step, awaited: string[]): Promise<PlannedStage> {
    const { planner, setting } = this;
    const known = isStage(step)
      ? Object.keys(step.inputs).filter((name) => setting.finishedOutputs.hasAll(step.inputs[name]))
      : [];
    const certain = isStage(step)
      ? await planner.certainReason(planner.unit(step, await resolveInputs(step, known, setting)))
      : await this.#certainWithoutInputs(step);
    return { name: step.name, action: certain ? "run" : "maybe", reason: certain ?? changeText(awaited) };
  }

  async #afterError(step: Step, error: unknown): Promise<Planned> {
    if (!(error instanceof NotFetched || error instanceof QuiverError)) throw error;
    const awaited = this.#unended(step.after);
    if (error instanceof QuiverError && awaited.length === 0) {
      return [{ name: step.name, action: "run", reason: `it will fail: ${error.message}` }];
    }
    // A file that is missing now may be made by a stage that it comes after.
    const doubt = error instanceof NotFetched ? error.message : `if ${namesText(awaited)} changes its files`;
    const certain = await this.#certainWithoutInputs(step);
    return [{ name: step.name, action: certain ? "run" : "maybe", reason: certain ?? doubt }];
  }

  async #certainWithoutInputs(step: Step): Promise<string | undefined> {
    const stages = isStage(step) ? [step] : step.steps.filter(isStage).filter(({ when }) => when.length === 0);
    const reasons = stages.map((stage) => this.planner.certainReason(this.planner.unit(stage, {})));
    return (await Promise.all(reasons)).find(Boolean);
  }

  #unended(wired: unknown): string[] {
    const names = new Set(outputsIn(wired).map(({ stage }) => stage));
    return [...names].filter((name) => !this.setting.finishedOutputs.endingOf(name));
  }
}

function namesText(names: readonly string[]): string {
  return names.length > 3 ? countOf(names.length, "stage") : names.join(" or ");
}

function changeText(awaited: readonly string[]): string {
  return `if the output of ${namesText(awaited)} changes`;
}
