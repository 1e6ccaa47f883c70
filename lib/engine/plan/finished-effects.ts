import { commandLine } from "../../base/process/command-line.ts";
import { QuiverError } from "../../base/errors.ts";
import { sha256 } from "../../base/hash.ts";
import type { Cache, Entry } from "../../cache/cache.ts";
import type { Manifest } from "../../cache/manifest.ts";
import type { StoredOutputs } from "../../cache/stored.ts";
import type { Graph } from "../../dag/wiring/graph.ts";
import { Output, outputsIn } from "../../dag/output.ts";
import { emptyReport } from "../../dag/report.ts";
import { allSteps, isStage, type Stage, type Step } from "../../dag/wiring/step.ts";
import { isFinished, type StageRecord } from "../../history/records.ts";

/** The stages of the run that a rerun continues, less those that it must do again. */
export interface Earlier {
  readonly id: string;
  readonly stages: Map<string, StageRecord>;
}

interface Effect {
  readonly name: string;
  readonly stage: Stage;
  readonly key: string;
  readonly manifest: Manifest;
}

const NOTHING = "null";

/** For a name that holds a position, which says nothing of the item there: a hash of what tells the item apart. */
export function itemKeyOf({ name, stage, manifest: { inputs } }: Effect): string | undefined {
  if (!/\[\d+\]/.test(name)) return undefined;
  const telling = stage.over !== undefined && !/\[\d+\]/.test(stage.name) ? [stage.over] : Object.keys(inputs).sort();
  return sha256(JSON.stringify([stage.name, telling.map((input) => inputs[input]?.hash)]));
}

/** The stages with `cache: false` that a rerun takes over. It knows them by name, since a key may never recur. */
export class FinishedEffects {
  #byItemKey?: Map<string | undefined, StageRecord[]>;

  constructor(private readonly earlier: Earlier, private readonly graph: Graph, private readonly cache: Cache) {}

  /** Throws if the effect has happened, and an output of it that is still needed is gone. */
  async find(effect: Effect): Promise<{ entry: Entry; reason: string } | undefined> {
    const record = this.#recordOf(effect);
    if (!record?.outputs || record.entry === undefined || !isFinished(record.status)) return undefined;
    const { id } = this.earlier;
    const lookup = await this.cache.lookUp(record.entry);
    if (lookup.found !== "intact" && !await this.#areThere(record.outputs) && this.#isNeeded(effect)) {
      throw new QuiverError(
        `It finished in run ${id}, but its output is gone, and to run it again would repeat its effect. ` +
          `If that is safe, name it: ${commandLine("rerun", id, effect.name)}`,
      );
    }
    const report = { ...emptyReport(), notes: [...record.notes ?? []], metrics: { ...record.metrics } };
    const entry = lookup.found === "intact" ? lookup.entry : { key: record.entry, outputs: record.outputs, report };
    const differs = record.key === effect.key ? "" : ", with other code or inputs; name it to run it again";
    return { entry, reason: `finished in run ${id}${differs}` };
  }

  #recordOf(effect: Effect): StageRecord | undefined {
    const named = this.earlier.stages.get(effect.name);
    const itemKey = itemKeyOf(effect);
    if (itemKey === undefined || named?.key === effect.key || named?.itemKey === itemKey) return named;
    this.#byItemKey ??= Map.groupBy(this.earlier.stages.values(), (record) => record.itemKey);
    return this.#byItemKey.get(itemKey)?.find(({ name, status }) =>
      this.earlier.stages.has(name) && isFinished(status)
    );
  }

  /** An effect that returned nothing needs no file to remember that by. */
  async #areThere(outputs: StoredOutputs): Promise<boolean> {
    for (const stored of Object.values(outputs)) {
      if (stored.kind === "value" && stored.hash === sha256(NOTHING)) await this.cache.objects.putValue(NOTHING);
      else if (await this.cache.objects.check(stored) !== "intact") return false;
    }
    return true;
  }

  #isNeeded({ name, stage }: Effect): boolean {
    const uses = (wired: unknown): boolean => outputsIn(wired).some((one) => one.stage === name && !one.isOutcome);
    // An effect that is taken over too needs only the hash of an output that it takes whole.
    const opened = (step: Step): unknown[] => {
      if (!isStage(step)) return [step.list, Object.values(step.outputs).map(({ wired }) => wired)];
      const isDone = !step.cache && step.over === undefined && isFinished(this.earlier.stages.get(step.name)?.status);
      return Object.values(step.inputs).filter((one) => !(isDone && one instanceof Output && one.fields.length === 0));
    };
    return name !== stage.declaredAs || uses(this.graph.results) ||
      allSteps(this.graph.steps).some((step) => uses([step.when, opened(step)]));
  }
}
