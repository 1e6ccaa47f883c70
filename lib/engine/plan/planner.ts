import { dirname } from "node:path";
import { sha256 } from "../../base/hash.ts";
import { countOf } from "../../base/units.ts";
import type { Cache, Entry } from "../../cache/cache.ts";
import { Latest } from "../../cache/latest.ts";
import { keyOf } from "../../cache/manifest.ts";
import { type Circumstances, describeChanges, joinReasons } from "../../cache/reasons.ts";
import type { Stage } from "../../dag/step.ts";
import { isFinished, type StageRecord } from "../../history/records.ts";
import type { JobInput } from "../executor.ts";
import type { Item, Resolved } from "./inputs.ts";
import { distinctLabels } from "./item-labels.ts";
import type { Prepared } from "./prepare.ts";

/** A stage, or an item of a mapped one, with its inputs known. */
export interface Unit extends Circumstances {
  readonly name: string;
  readonly stage: Stage;
  readonly inputs: Readonly<Record<string, JobInput>>;
  readonly key: string;
}

export type Decision =
  | { readonly action: "reuse"; readonly entry: Entry; readonly reason?: string }
  | { readonly action: "run"; readonly reason: string };

/** The stages of the run that a rerun continues, less those that it must do again. */
export interface Earlier {
  readonly id: string;
  readonly stages: Map<string, StageRecord>;
}

/** Decides whether a unit must run, and says why. `run` and `plan` share it, so they cannot disagree. */
export class Planner {
  readonly #latest: Latest;

  constructor(private readonly prepared: Prepared, private readonly cache: Cache, private readonly earlier?: Earlier) {
    this.#latest = new Latest(cache.index, prepared.workflow.name);
  }

  unit(stage: Stage, resolved: Readonly<Record<string, Resolved>>, name = stage.name): Unit {
    const pick = <Part extends keyof Resolved>(part: Part): Record<string, Resolved[Part]> =>
      Object.fromEntries(Object.entries(resolved).map(([input, both]) => [input, both[part]]));
    const variables = [...stage.task.env ?? [], ...stage.task.secrets ?? []];
    const env = Object.fromEntries(
      variables.map((variable) => [variable, sha256(JSON.stringify([variable, Deno.env.get(variable)]))]),
    );
    const manifest = { code: this.prepared.code.get(stage.task)!.mark, inputs: pick("mark"), env };
    return { name, stage, inputs: pick("input"), manifest, params: this.prepared.storedParams, key: keyOf(manifest) };
  }

  items(stage: Stage, shared: Readonly<Record<string, Resolved>>, items: readonly Item[]): Unit[] {
    const labels = distinctLabels(items.map(({ label }) => label), this.prepared.secrets);
    return items.map((item, index) =>
      this.unit(stage, { ...shared, [stage.over!]: item }, `${stage.name}[${labels[index]}]`)
    );
  }

  async decide(unit: Unit): Promise<Decision> {
    if (this.#isForced(unit)) return { action: "run", reason: FORCED };
    if (!unit.stage.cache) return await this.#finishedEarlier(unit) ?? { action: "run", reason: NEVER_CACHED };
    let lookup = await this.cache.lookUp(unit.key);
    if (lookup.found !== "intact") {
      const inPlace = await this.cache.lookUp(placedKey(unit, this.prepared.ref.path));
      if (inPlace.found !== "nothing") lookup = inPlace;
    }
    if (lookup.found === "intact") return { action: "reuse", entry: lookup.entry };
    if (lookup.found !== "nothing") return { action: "run", reason: `its cached output was ${lookup.found}` };
    const before = this.#latest.of(unit.name);
    if (!before) return { action: "run", reason: this.#failedEarlier(unit) ?? "no earlier result" };
    return {
      action: "run",
      reason: joinReasons(describeChanges(before, unit)) || "its result is no longer in the cache",
    };
  }

  /** Why a unit will run, whatever the inputs that it still lacks turn out to be. */
  certainReason(unit: Unit): string | undefined {
    if (this.#isForced(unit)) return FORCED;
    if (!unit.stage.cache) return NEVER_CACHED;
    const before = this.#latest.of(unit.name);
    return before ? joinReasons(describeChanges(before, unit, false)) || undefined : "no earlier result";
  }

  /** Makes these circumstances the ones that the next reason is told against. */
  finished(unit: Unit): void {
    this.#latest.set(unit.name, unit.key, unit);
  }

  #isForced({ name, stage }: Unit): boolean {
    const selectors = [name, stage.declaredAs + name.slice(stage.name.length), ...stage.selectors];
    if (this.prepared.request.force?.some((forced) => selectors.includes(forced))) return true;
    // Otherwise a rerun would pass off the result that the user wanted replaced.
    const record = this.earlier?.stages.get(name);
    return record?.reason === FORCED && !isFinished(record.status);
  }

  #failedEarlier({ name }: Unit): string | undefined {
    return this.earlier?.stages.get(name)?.status === "failed" ? `it failed in run ${this.earlier.id}` : undefined;
  }

  /** A rerun does not repeat an effect that has happened. */
  async #finishedEarlier(unit: Unit): Promise<Decision | undefined> {
    const record = this.earlier?.stages.get(unit.name);
    if (record?.entry === undefined || record.key !== unit.key) return undefined;
    const lookup = await this.cache.lookUp(record.entry);
    if (lookup.found !== "intact") return undefined;
    return { action: "reuse", entry: lookup.entry, reason: `finished in run ${this.earlier?.id}` };
  }
}

const FORCED = "forced";
const NEVER_CACHED = "it is never cached (cache: false)";

export function sourcesOf({ inputs }: Unit): Extract<JobInput, { kind: "source" }>[] {
  return Object.values(inputs).filter((input) => input.kind === "source");
}

/** The key for an output that names where its sources or its workflow are, and so holds only while they stay there. */
export function placedKey(unit: Unit, workflowPath: string): string {
  return sha256(JSON.stringify([unit.key, dirname(workflowPath), sourcesOf(unit).map(({ path }) => path)]));
}

/** Why a mapped stage runs. */
export function itemsReason(running: number, all: number, firstReason: string | null | undefined): string {
  return `${running} of ${countOf(all, "item")}: ${firstReason}`;
}
