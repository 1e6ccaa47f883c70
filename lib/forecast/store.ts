import type { TaskContext } from "../dag/context.ts";
import type { ModelVersion } from "../models/catalog.ts";
import { judge, type Trial } from "../models/promotion/judge.ts";
import { type PromotionLimits, promotionLimitsSchema } from "../models/promotion/limits.ts";
import { keepsColumns } from "../models/promotion/lost-columns.ts";
import type { Challenger } from "../models/promotion/score-rules.ts";
import type { Finding } from "../models/promotion/verdict.ts";
import { openRegistry, type Registry, type Submission } from "../models/registry.ts";

interface StoreOptions {
  /** A folder or `gs://bucket/prefix`; by default `models` in Quiver's home. */
  readonly modelStore?: string;
  readonly limits?: Partial<PromotionLimits>;
}

interface Checks {
  /** The features that the data gave, whether or not the model took them. */
  readonly available: readonly string[];
  /** Rules beside Quiver's own, for a champion that is a forecaster too. */
  readonly rules?: (champion: ModelVersion) => readonly Finding[];
}

/** Saves models of time series, and decides which become champions. */
export class ForecasterStore {
  readonly #registry: Registry;
  readonly #limits: PromotionLimits;

  constructor({ home }: Pick<TaskContext, "home">, { modelStore, limits = {} }: StoreOptions = {}) {
    this.#registry = openRegistry(modelStore, home);
    this.#limits = promotionLimitsSchema.parse(limits);
  }

  submit(name: string, file: Uint8Array, facts: Challenger, checks: Checks): Promise<Submission> {
    const tryChampion = (champion: ModelVersion): Promise<Trial> => Promise.resolve(this.#trial(champion, checks));
    return this.#registry.submit(name, file, facts, (champion) => judge(facts, champion, this.#limits, tryChampion));
  }

  /** A saved model has learned from all its rows, so none is left on which to compare two. The data alone decides. */
  #trial(champion: ModelVersion, { available, rules }: Checks): Trial {
    const duel = "it is the newest, and breaks no rule";
    if (!champion.evidence?.series) return { findings: [], duel };
    const lost = Object.entries(champion.evidence.series.reliance).filter(([column]) => !available.includes(column))
      .map(([column, reliance]) => ({ column, reliance, loss: "is absent or never changes" }))
      .sort((a, b) => b.reliance - a.reliance);
    return { findings: [keepsColumns(lost, false, this.#limits.maxValueLoss), ...rules?.(champion) ?? []], duel };
  }
}
