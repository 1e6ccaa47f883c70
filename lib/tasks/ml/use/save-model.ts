import { SavedModel } from "../../../models/model.ts";
import { judge } from "../../../models/promotion/judge.ts";
import { tryOnTable } from "../../../models/promotion/trial.ts";
import { openRegistry } from "../../../models/registry.ts";
import type { RunOf } from "../../late.ts";
import type { saveModel } from "./tasks.ts";

export const run: RunOf<typeof saveModel> = async (
  { name, file, learned, facts, train, heldOut, leaks, modelStore, promotion: limits },
  { home, note, warn, chart },
) => {
  const registry = openRegistry(modelStore, home);
  const { version, champion = null, verdict, isJudged } = await registry.submit(
    name,
    file,
    facts,
    (champion, champions) =>
      judge(facts, champion, limits, (champion) => {
        const model = SavedModel.decode(file);
        return tryOnTable(champion, { registry, name, challenger: facts, model, train, heldOut, leaks, limits });
      }, champions),
    learned,
  );
  const model = `${name} ${version}${facts.synthetic ? " (trained on synthetic data)" : ""}`;
  const standing = champion === version
    ? "is the champion"
    : champion
    ? `the champion stays ${champion}`
    : "there is no champion";
  const { promoted = false, held = false, findings = [], caution } = isJudged ? verdict! : {};
  const reason = verdict?.reason ?? null;
  const store = modelStore === undefined ? "" : ` --model-store ${JSON.stringify(modelStore)}`;
  if (!isJudged) note(`The model ${model} was saved before, and ${standing}.`);
  else if (promoted) note(`Saved ${model} as the champion: ${reason}.`);
  else if (!held) note(`Saved ${model}, but ${standing}: ${reason}.`);
  else {
    const wayOut = `To use it all the same: models promote ${name} ${version}${store}`;
    warn(`Held ${model}, and ${standing}: ${reason}. ${wayOut}`, { kind: "held-model" });
  }
  if (caution) {
    const wayOut = `If the new labels are mixed up: models rollback ${name}${store}`;
    warn(`Promoted ${model}, but ${caution}. ${wayOut}`);
  }
  const doubts = findings.filter(({ status }) => status === "doubtful").map(({ text }) => text);
  if (promoted && doubts.length > 0) warn(`The champion of ${name} is unproven: ${doubts.join("; ")}.`);
  const rows = findings.map(({ rule, status, text }) => [rule, status, text]);
  if (rows.length > 0) chart({ kind: "table", title: "Verdict", columns: ["Rule", "Result", "Evidence"], rows });
  return { name, version, promoted, held, reason, champion };
};
