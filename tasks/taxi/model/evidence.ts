import type { Challenger, Finding, ModelVersion } from "quiver/forecast";
import { formatCount } from "quiver/text";
import { CALENDAR_FEATURES } from "../features/calendar.ts";
import type { DistrictFeatures } from "../features/features.ts";
import { DAY, formatHour } from "../hours.ts";

/** The errors of neighbouring hours go together, so the noise is measured on runs of them. */
const RUN_HOURS = 6;
/** Fewer pickups than this can halve by chance. */
const FEWEST_PICKUPS = 100;

/** How a model's test is weighed: against repeating the hour before. */
export function backtestOf(
  { pickups, timeline }: DistrictFeatures,
): { baselines: Record<string, Float64Array>; run: number } {
  return { baselines: { "the hour before": timeline.earlier(pickups, 1) }, run: RUN_HOURS };
}

/** The calendar is always there, whether or not the weeks at hand hold a holiday. */
export function availableFeatures({ columns }: DistrictFeatures): string[] {
  return Object.entries(columns).filter(([name, values]) =>
    CALENDAR_FEATURES.some((calendar) => calendar === name) ||
    values.some((value, slot) => slot > DAY && value !== values[DAY])
  ).map(([name]) => name);
}

/** The taxi's own rules of promotion: the trips must not have thinned out, nor end earlier than the champion's. */
export function tripRules(challenger: Challenger, champion: ModelVersion, maxShrink: number): Finding[] {
  const [ours, theirs] = [challenger, champion].map(({ rows, evidence }) => ({
    pickups: Math.round(Number(evidence!.labels) * (rows.train + rows.test)),
    until: evidence!.series!.until,
  }));
  return [{
    rule: "pickups",
    status: theirs.pickups >= FEWEST_PICKUPS && ours.pickups < (1 - maxShrink) * theirs.pickups ? "failed" : "passed",
    text: `it learned from ${formatCount(ours.pickups)} pickups, and the champion from ${formatCount(theirs.pickups)}`,
  }, {
    rule: "age",
    status: ours.until < theirs.until ? "doubtful" : "passed",
    text: `its trips end at ${formatHour(ours.until)}, and the champion's at ${formatHour(theirs.until)}`,
  }];
}
