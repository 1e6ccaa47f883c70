import { bytes, list, task, value } from "quiver";
import { type Challenger, ForecasterStore } from "quiver/forecast";
import { promotionParams } from "quiver/tasks";
import { countOf, formatCount } from "quiver/text";
import { z } from "zod";
import { DAY, formatHour } from "../hours.ts";
import { tripRules } from "./evidence.ts";
import { type Outcome, outcomeSchema } from "./outcome.ts";
import { LABEL } from "./series.ts";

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
    limits: value(z.strictObject(promotionParams)),
  },
  output: value(z.record(z.string(), z.string())),
  cache: false,
  async run({ models, outcomes, synthetic, modelStore, limits }, { home, note, warn, progress }) {
    const store = new ForecasterStore({ home }, { modelStore, limits });
    const versions: Record<string, string> = {};
    const held: { text: string; pickups: number }[] = [];
    let reigning = 0;
    for (let start = 0; start < outcomes.length; start += SAVES_AT_ONCE) {
      const saved = outcomes.slice(start, start + SAVES_AT_ONCE).map(async (outcome, at) => {
        const name = NAME_PREFIX + outcome.id;
        const facts = factsOf(outcome, synthetic);
        const { version, champion, verdict, isJudged } = await store.submit(name, models[start + at], facts, {
          available: outcome.available,
          rules: (champion) => tripRules(facts, champion, limits.maxShrink),
        });
        if (champion === version) reigning++;
        if (isJudged && verdict?.held) {
          held.push({ text: `${name} ${version}: ${verdict.reason}`, pickups: Number(facts.evidence.labels) });
        }
        return [name, version];
      });
      Object.assign(versions, Object.fromEntries(await Promise.all(saved)));
      progress(start + saved.length, outcomes.length, "models");
    }
    if (outcomes.length > 0) {
      const champions = reigning === outcomes.length
        ? ""
        : ` Of these, ${countOf(reigning, "is a champion", "are champions")}.`;
      note(`Saved ${countOf(outcomes.length, "model")}, such as ${NAME_PREFIX}${outcomes[0].id}.${champions}`);
    }
    const [busiest] = held.sort((a, b) => b.pickups - a.pickups);
    if (busiest) {
      const others = held.length > 1 ? ` The \`models\` command shows ${formatCount(held.length - 1)} more.` : "";
      const text = `Held ${busiest.text}.${others}`;
      // With under one pickup a day there is little to learn, and among thousands of such districts some are always held.
      if (busiest.pickups * DAY >= 1 || reigning === 0) warn(text, { kind: "held-model" });
      else note(text);
    }
    return versions;
  },
});

function factsOf(
  { model, settings, hours, week, validationRmse, rmse, evidence }: Outcome,
  synthetic: boolean,
): Challenger {
  return {
    learner: model,
    settings,
    label: LABEL,
    synthetic,
    rows: hours,
    holdout: `hours from ${formatHour(week.hours[0])}, before a refit on all hours`,
    cv: { rmse: validationRmse },
    test: { rmse: rmse[model] },
    evidence,
  };
}
