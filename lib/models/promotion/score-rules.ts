import { countOf, formatCount } from "../../base/text/units.ts";
import { isHigherBetter } from "../../ml/scoring.ts";
import type { ModelFacts } from "../catalog.ts";
import { describeScores, formatScore, mainScore, type MetricName, type Scores } from "../scores.ts";
import type { Compared } from "./comparison.ts";
import { BEYOND_CHANCE, type PromotionLimits } from "./limits.ts";
import { type Evidence, type Finding, finding } from "./verdict.ts";

/** In standard errors. Noise passes about once in 100 times, and a small table with a real pattern nearly always. */
const REAL_LEAD = 2.5;

export type Challenger = ModelFacts & { readonly evidence: Evidence };

/** The champion and the challenger on the held-out rows that neither learned from. */
export interface Duel {
  /** None if there is no such row. */
  readonly compared?: Compared;
  /** Nothing tells which rows the champion learned from, so these are all the held-out ones. */
  readonly blind?: boolean;
}

/** The challenger's metric if all these scores have it, and else the accuracy or the RMSE, which all have. */
function sharedMetric({ metric, test }: ModelFacts, ...all: Scores[]): MetricName {
  return mainScore(test, metric && all.every((scores) => metric in scores) ? metric : undefined).metric;
}

function lead(metric: MetricName, ours: Scores, theirs: Scores): number {
  return mainScore(ours, metric).merit - mainScore(theirs, metric).merit;
}

export function enoughRows({ rows }: ModelFacts, duel: Duel | undefined, { minHeldOut }: PromotionLimits): Finding {
  const fair = duel && rows.test >= minHeldOut ? duel.compared?.rows ?? 0 : rows.test;
  const counted = fair === rows.test
    ? countOf(fair, "held-out row")
    : `${formatCount(fair)} of the ${countOf(rows.test, "held-out row")} are new to the champion`;
  const passed = fair >= minHeldOut;
  return finding("held-out rows", passed, passed ? counted : `only ${counted}, and it takes ${minHeldOut} to tell`);
}

/** A fifth of a small table cannot show that a lead is real, so the cross-validated rows count too. */
export function beatsBaseline(challenger: Challenger): Finding {
  const { test, cv, rows, evidence: { baseline, leadNoise } } = challenger;
  const metric = sharedMetric(challenger, baseline.test);
  const [ahead, noise] = [lead(metric, test, baseline.test), leadNoise[metric]];
  let isReal = !baseline.train || ahead > REAL_LEAD * noise;
  if (!isReal && metric in cv) {
    const tested = rows.test / (rows.test + rows.train);
    const overall = tested * ahead + (1 - tested) * lead(metric, cv, baseline.train!);
    isReal = overall > REAL_LEAD * noise * Math.sqrt(tested);
  }
  const status = !isReal || ahead < -BEYOND_CHANCE * noise ? "failed" : ahead > 0 ? "passed" : "doubtful";
  const verb = status === "passed" ? "beats" : ahead > 0 ? "is within chance of" : "does not beat";
  const theirs = formatScore(baseline.test[metric]);
  const text = `${describeScores(test, metric)} ${verb} the baseline's ${theirs} (${baseline.name})`;
  return { rule: "baseline", status, text };
}

export function nearRecord(challenger: Challenger, champion: ModelFacts, maxDrop: number): Finding {
  const [metric, isFar] = [metricOfRecord(challenger, champion), isFarBelow(challenger, champion, maxDrop)];
  const recorded = `the champion's recorded ${formatScore(champion.test[metric])}`;
  const relation = isFar ? "is far worse than" : "against";
  return finding("recorded score", !isFar, `${describeScores(challenger.test, metric)} ${relation} ${recorded}`);
}

export function metricOfRecord(
  challenger: Challenger,
  { test, evidence = challenger.evidence }: ModelFacts,
): MetricName {
  return sharedMetric(challenger, test, challenger.evidence.baseline.test, evidence.baseline.test);
}

/**
 * A fall must be beyond chance, and show both in the score and in the share of the baseline's error that is removed:
 * when prices double, so does the error of a model that is as good as ever.
 */
export function isFarBelow(challenger: Challenger, champion: ModelFacts, maxDrop: number): boolean {
  const [ours, theirs] = [challenger.evidence, champion.evidence ?? challenger.evidence];
  const metric = metricOfRecord(challenger, champion);
  const perfect = { [metric]: isHigherBetter(metric) ? 1 : 0 };
  const skill = (scores: Scores, { baseline }: Evidence): number =>
    lead(metric, scores, baseline.test) / lead(metric, perfect, baseline.test);
  const fall = lead(metric, champion.test, challenger.test);
  return maxDrop < 1 &&
    fall > BEYOND_CHANCE * Math.hypot(ours.noise[metric], theirs.noise[metric] ?? ours.noise[metric]) &&
    fall > maxDrop * lead(metric, champion.test, theirs.baseline.test) &&
    skill(challenger.test, ours) < (1 - maxDrop) * skill(champion.test, theirs);
}

/** A tie goes to the challenger, which has the newer data. `isClear` is a win beyond chance. */
export function winsDuel(
  challenger: ModelFacts,
  champion: ModelFacts,
  compared: Compared,
  blind = false,
): { finding: Finding; isClear: boolean } {
  const { ours, theirs, rows, gapNoise } = compared;
  const metric = sharedMetric(challenger, ours, theirs, ...blind ? [champion.test] : []);
  // Rows that it learned from can only flatter the champion, so it is no better than the worse of its two scores.
  const byRecord = blind && lead(metric, theirs, champion.test) > 0;
  const opposed = byRecord ? champion.test : theirs;
  const ahead = lead(metric, ours, opposed);
  const where = byRecord
    ? "on its own held-out rows, since it may have learned from these"
    : `on ${countOf(rows, "held-out row")} that ${blind ? "it may have" : "neither"} learned from`;
  const text = `${describeScores(ours, metric)} against the champion's ${formatScore(opposed[metric])} ${where}`;
  return {
    finding: { rule: "comparison", status: ahead >= 0 ? "passed" : "doubtful", text },
    isClear: ahead > BEYOND_CHANCE * gapNoise[metric],
  };
}

/** The world seldom turns so far that a sound champion does worse than a guess, but labels that were mixed up do that. */
export function upheaval(
  challenger: Challenger,
  champion: ModelFacts,
  { theirs, gapNoise }: Compared,
): string | undefined {
  const { baseline } = challenger.evidence;
  const metric = sharedMetric(challenger, theirs, baseline.test, champion.test);
  const wasSound = lead(metric, champion.test, (champion.evidence?.baseline ?? baseline).test) > 0;
  if (!wasSound || !(lead(metric, baseline.test, theirs) > BEYOND_CHANCE * gapNoise[metric])) return undefined;
  return `the last champion fell from ${describeScores(champion.test, metric)} to ${formatScore(theirs[metric])}, ` +
    `which is worse than the baseline's ${formatScore(baseline.test[metric])}`;
}

/** Whether the champion does worse on these rows than it did on its own, beyond chance. */
export function hasSuffered({ evidence }: Challenger, champion: ModelFacts, { theirs }: Compared): boolean {
  const { metric } = mainScore(champion.test);
  return lead(metric, champion.test, theirs) > BEYOND_CHANCE * evidence.noise[metric];
}
