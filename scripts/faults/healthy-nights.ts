/**
 * Retrains on healthy exports, resampled from real data, and counts the nights that raise an alarm.
 * Usage: deno run -A scripts/faults/healthy-nights.ts [nights] [seed] [table:label …]
 */
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { runToEnd } from "./processes.ts";
import { dataPath } from "./retraining/exports.ts";

const WORKFLOW = fileURLToPath(new URL("retraining/healthy-workflow.ts", import.meta.url));
const MOST_ALARMS = 0.02;

export interface Healthy {
  readonly promoted: number;
  /** One for each night that had any warning. */
  readonly alarms: string[];
}

/** Without a `label`, the source holds parking tickets. */
export async function healthyNights(
  source: string,
  label: string | undefined,
  nights: number,
  seed: number,
): Promise<Healthy> {
  const home = Deno.makeTempDirSync({ prefix: "quiver-nights-" });
  try {
    const flags = ["--source", source, `--nights=${nights}`, `--seed=${seed}`, ...label ? ["--label", label] : []];
    const { results, warnings } = await runToEnd(home, ["run", WORKFLOW, ...flags, "--jobs", "1"]);
    const byNight = Map.groupBy(warnings, ({ stage }) => stage.split("-")[0]);
    return {
      promoted: (results as { promoted: boolean }[]).filter(({ promoted }) => promoted).length,
      alarms: [...byNight].map(([night, told]) => `${night}: ${told.map(({ text }) => text).join(" ")}`),
    };
  } finally {
    Deno.removeSync(home, { recursive: true });
  }
}

if (import.meta.main) {
  const [total = "100", seed = "1", ...asked] = Deno.args;
  const sets = asked.length > 0 ? asked : ["tickets", "telco:Churn", "insurance:charges"];
  let alarmed = 0;
  for (const [at, set] of sets.entries()) {
    const [name, label] = set.split(":");
    const nights = Math.ceil((Number(total) - at) / sets.length);
    const source = dataPath(label ? `tabular/${name}-*.csv` : "parking/years");
    const { promoted, alarms } = await healthyNights(source, label, nights, Number(seed));
    console.log(
      [`${name}: ${nights} nights, ${promoted} promoted, ${alarms.length} with an alarm`, ...alarms].join("\n  "),
    );
    alarmed += alarms.length;
  }
  assert.ok(alarmed <= MOST_ALARMS * Number(total), `${alarmed} of ${total} healthy nights raised an alarm.`);
}
