import {
  type Challenger,
  Comparison,
  type Evidence,
  type Finding,
  keepsColumns,
  type ModelVersion,
  type PromotionLimits,
  type Trial,
} from "../../../lib/models/mod.ts";
import { CALENDAR_FEATURES } from "../features/calendar.ts";
import type { DistrictFeatures } from "../features/features.ts";
import { DAY, formatHour } from "../hours.ts";
import { LABEL } from "./dataset.ts";

/** The errors of neighbouring hours go together, so the noise is measured on runs of them. */
const RUN_HOURS = 6;
/** Fewer pickups than this can halve by chance. */
const FEWEST_PICKUPS = 100;

/** Tests the predictions against the better of two trivial ones: the mean, and the hour before. */
export function evidenceOf(
  { pickups, timeline }: DistrictFeatures,
  { train, test }: { train: Int32Array; test: Int32Array },
  predicted: Float64Array,
  importance: Readonly<Record<string, number>>,
): Evidence {
  const label = { kind: "number", column: LABEL } as const;
  const truth = Array.from(test, (slot) => pickups[slot]);
  const [mean, before] = [meanOf(pickups, train), timeline.earlier(pickups, 1)];
  const rivals = {
    "always the mean": truth.map(() => mean),
    "the hour before": Array.from(test, (slot) => before[slot]),
  };
  const [{ name, theirs, noise, gapNoise }] = Object.entries(rivals).map(([name, guesses]) => ({
    name,
    ...new Comparison([label, label], test.length, { run: RUN_HOURS }).add(
      { truth, predicted: Array.from(predicted), outputs: predicted },
      { truth, predicted: guesses, outputs: Float64Array.from(guesses) },
    ).result()!,
  })).sort((a, b) => a.theirs.rmse - b.theirs.rmse);
  const rises = Object.entries(importance).filter(([, rise]) => rise > 0);
  const total = rises.reduce((sum, [, rise]) => sum + rise, 0);
  return {
    baseline: { name, test: theirs },
    noise,
    leadNoise: gapNoise,
    labels: meanOf(pickups, Int32Array.from([...train, ...test])),
    series: {
      reliance: Object.fromEntries(rises.map(([feature, rise]) => [feature, Number((rise / total).toFixed(4))])),
      until: timeline.hours[test.at(-1)!],
    },
  };
}

/** The calendar is always there, whether or not the weeks at hand hold a holiday. */
export function availableFeatures({ columns }: DistrictFeatures): string[] {
  return Object.entries(columns).filter(([name, values]) =>
    CALENDAR_FEATURES.some((calendar) => calendar === name) ||
    values.some((value, slot) => slot > DAY && value !== values[DAY])
  ).map(([name]) => name);
}

/** A saved model has learned from all its hours, so none is left on which to compare two. The data alone decides. */
export function trialOf(
  challenger: Challenger,
  available: readonly string[],
  champion: ModelVersion,
  { maxShrink, maxValueLoss }: PromotionLimits,
): Trial {
  const duel = "it is the newest, and breaks no rule";
  if (!champion.evidence?.series) return { findings: [], duel };
  const { reliance, until } = champion.evidence.series;
  const lost = Object.entries(reliance).filter(([column]) => !available.includes(column))
    .map(([column, reliance]) => ({ column, reliance, loss: "is absent or never changes" }))
    .sort((a, b) => b.reliance - a.reliance);
  const [now, before] = [challenger, champion].map(({ rows, evidence }) =>
    Math.round(Number(evidence!.labels) * (rows.train + rows.test))
  );
  const end = challenger.evidence.series!.until;
  const findings: Finding[] = [keepsColumns(lost, false, maxValueLoss), {
    rule: "pickups",
    status: before >= FEWEST_PICKUPS && now < (1 - maxShrink) * before ? "failed" : "passed",
    text: `it learned from ${now.toLocaleString("en-US")} pickups, and the champion from ${
      before.toLocaleString("en-US")
    }`,
  }, {
    rule: "age",
    status: end < until ? "doubtful" : "passed",
    text: `its trips end at ${formatHour(end)}, and the champion's at ${formatHour(until)}`,
  }];
  return { findings, duel };
}

function meanOf(values: Float64Array, slots: Int32Array): number {
  return slots.reduce((sum, slot) => sum + values[slot], 0) / slots.length;
}
