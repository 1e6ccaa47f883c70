import { bytes, list, task, value } from "quiver";
import { z } from "zod";
import { countOf } from "../../../lib/base/units.ts";
import { type ModelFacts, type ModelVersion, openRegistry } from "../../../lib/models/mod.ts";
import type { Verdict } from "../../../lib/models/registry.ts";
import { formatHour } from "../hours.ts";
import { LABEL } from "./dataset.ts";
import { type Outcome, outcomeSchema } from "./outcome.ts";

const NAME_PREFIX = "taxi-demand-";

/** Saves each district's model under `taxi-demand-<district>`, and gives its version. */
export const saveDistrictModels = task({
  inputs: {
    models: list(bytes()),
    outcomes: value(z.array(outcomeSchema)),
    synthetic: value(z.boolean()),
    modelStore: value(z.string().optional()),
  },
  output: value(z.record(z.string(), z.string())),
  cache: false,
  async run({ models, outcomes, synthetic, modelStore }, { home, note, progress }) {
    const registry = openRegistry(modelStore, home);
    const versions: Record<string, string> = {};
    // The champion has learned from the challenger's test hours, or is older than they are, so scores cannot decide.
    const judge = (champion: ModelVersion): Promise<Verdict> =>
      Promise.resolve(
        synthetic && !champion.synthetic
          ? { promoted: false, reason: "a synthetic model never displaces a real one" }
          : { promoted: true, reason: "it is the newest" },
      );
    for (const [at, outcome] of outcomes.entries()) {
      const name = NAME_PREFIX + outcome.id;
      versions[name] = (await registry.submit(name, models[at], factsOf(outcome, synthetic), judge)).version;
      progress(at + 1, outcomes.length, "models");
    }
    if (outcomes.length > 0) {
      note(`Saved ${countOf(outcomes.length, "model")}, such as ${NAME_PREFIX}${outcomes[0].id}.`);
    }
    return versions;
  },
});

function factsOf({ model, settings, hours, week, validationRmse, rmse }: Outcome, synthetic: boolean): ModelFacts {
  return {
    learner: model,
    settings,
    label: LABEL,
    synthetic,
    rows: hours,
    holdout: `hours from ${formatHour(week.hours[0])}, before a refit on all hours`,
    cv: { rmse: validationRmse },
    test: { rmse: rmse[model] },
  };
}
