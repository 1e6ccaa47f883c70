import { bytes, list, task, value } from "quiver";
import { z } from "zod";
import { countOf } from "../../../lib/base/units.ts";
import { type ModelFacts, type ModelVersion, openRegistry } from "../../../lib/models/mod.ts";
import { type Verdict, verdictByOrigin } from "../../../lib/models/registry.ts";
import { formatHour } from "../hours.ts";
import { LABEL } from "./dataset.ts";
import { type Outcome, outcomeSchema } from "./outcome.ts";

const NAME_PREFIX = "taxi-demand-";

/** There may be thousands of small models, and each save mostly waits for the disk or the network. */
const SAVES_AT_ONCE = 16;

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
    for (let start = 0; start < outcomes.length; start += SAVES_AT_ONCE) {
      const saved = outcomes.slice(start, start + SAVES_AT_ONCE).map(async (outcome, at) => {
        const name = NAME_PREFIX + outcome.id;
        const facts = factsOf(outcome, synthetic);
        const { version } = await registry.submit(name, models[start + at], facts, (held) => judge(facts, held));
        return [name, version];
      });
      Object.assign(versions, Object.fromEntries(await Promise.all(saved)));
      progress(start + saved.length, outcomes.length, "models");
    }
    if (outcomes.length > 0) {
      note(`Saved ${countOf(outcomes.length, "model")}, such as ${NAME_PREFIX}${outcomes[0].id}.`);
    }
    return versions;
  },
});

/** The champion has learned from the challenger's test hours, or is older than they are, so scores cannot decide. */
function judge(challenger: ModelFacts, champion: ModelVersion): Promise<Verdict> {
  return Promise.resolve(verdictByOrigin(challenger, champion) ?? { promoted: true, reason: "it is the newest" });
}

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
