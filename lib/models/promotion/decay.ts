import { countOf, formatCount } from "../../base/text/units.ts";
import type { ModelFacts, ModelVersion } from "../catalog.ts";
import { describeScores, formatScore, mainScore } from "../scores.ts";
import { labelledCount } from "./data-rules.ts";
import { type PromotionLimits, twice } from "./limits.ts";
import { type Challenger, isFarBelow, metricOfRecord } from "./score-rules.ts";
import { type Finding, finding } from "./verdict.ts";

/** The best of many champions owes much to luck, so each run of this many is represented by its middle one. */
const RUN = 5;

/**
 * Measures a challenger against the champions before the present one, so that small steps down cannot add up unseen.
 * `champions` are in turn, and all predict the same thing.
 */
export function noDecay(
  challenger: Challenger,
  champions: readonly ModelVersion[],
  { maxDrop, maxShrink }: PromotionLimits,
): Finding[] {
  const line = champions.slice(Math.max(0, champions.findLastIndex(startsAnew(maxDrop))));
  if (line.length < 2) return [];
  const named = ({ version, savedAt }: ModelVersion): string => `${version}, champion on ${savedAt.slice(0, 10)}`;

  const largest = highMark(line, labelledCount);
  const [now, before] = [challenger, largest].map(labelledCount);
  if (now < (1 - maxShrink) ** 2 * before) {
    const text = `the data has dwindled to ${countOf(now, "labelled row")}, from ${formatCount(before)} for `;
    return [finding("decay", false, text + named(largest))];
  }
  const best = highMark(line, ({ test }) => {
    const { metric, merit } = mainScore(test, challenger.metric);
    return metric === mainScore(challenger.test, challenger.metric).metric ? merit : -Number.MAX_VALUE;
  });
  const metric = metricOfRecord(challenger, best);
  const isFar = isFarBelow(challenger, best, twice(maxDrop));
  const relation = isFar ? "has sunk step by step from" : "against";
  const text = `${describeScores(challenger.test, metric)} ${relation} the ${formatScore(best.test[metric])} of `;
  return [finding("decay", !isFar, text + named(best))];
}

/** A person vouched for it, or its fall was let through as a change in the world. */
function startsAnew(maxDrop: number): (one: ModelVersion, at: number, all: readonly ModelVersion[]) => boolean {
  return ({ evidence, ...one }, at, all) =>
    at === 0 || one.verdict?.overriddenAt !== undefined ||
    (evidence !== undefined && isFarBelow({ ...one, evidence }, all[at - 1], maxDrop));
}

/** The highest among the first champion and the middle one of each run. */
function highMark(line: readonly ModelVersion[], height: (facts: ModelFacts) => number): ModelVersion {
  const middles = line.slice(RUN - 1).map((_, start) =>
    line.slice(start, start + RUN).sort((a, b) => height(a) - height(b))[RUN >> 1]
  );
  return middles.reduce((highest, one) => height(one) > height(highest) ? one : highest, line[0]);
}
