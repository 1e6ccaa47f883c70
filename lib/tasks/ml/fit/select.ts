import type { Chart } from "quiver";
import { countOf } from "../../../base/text/units.ts";
import { describeScores, type MainScore, mainScore, type Scores } from "../../../models/scores.ts";
import type { RunOf } from "../../late.ts";
import { atThreshold } from "./assessment.ts";
import { type Candidate, depthOf, describeCandidate } from "./candidates.ts";
import type { select } from "./tasks.ts";

interface Trial {
  readonly candidate: Candidate;
  /** Means over the folds. */
  readonly scores: Scores;
  readonly threshold: number | null;
  readonly main: MainScore;
}

export const run: RunOf<typeof select> = ({ candidates, folds, by, threshold: asked }, { chart, metric, note }) => {
  const trials = candidates.map((candidate, at) => {
    const { threshold, ofFolds } = atThreshold(folds.map((fold) => fold[at]), asked);
    const scores = meanOf(ofFolds);
    return { candidate, scores, threshold, main: mainScore(scores, by) };
  });
  const byLearner = [...Map.groupBy(trials, ({ candidate }) => candidate.model).values()];
  const leaders = byLearner.map(bestOf);
  const { candidate, scores, threshold } = bestOf(trials);
  const among = trials.length > 1 ? `, the best of ${trials.length} candidates` : "";
  const learner = candidate.model === "auto" ? 'the learner "auto" (a blend)' : describeCandidate(candidate);
  note(`Cross-validated on ${countOf(folds.length, "fold")}: ${describeScores(scores, by)} for ${learner}${among}.`);
  if (typeof asked === "string") note(`The threshold ${threshold} was best on the folds for "${asked}".`);
  for (const [name, score] of Object.entries(scores)) metric(name, score);
  const withDepths = byLearner.map((group) => group.filter(({ candidate }) => depthOf(candidate) < Infinity))
    .filter((group) => group.length > 0);
  if (withDepths.length > 0) chart(depthChart(withDepths));
  if (leaders.length > 1) chart(comparisonChart(leaders));
  chart(trialTable(trials));
  const comparison = leaders.map(({ candidate: { model }, scores }) => ({ model, ...scores }));
  return { best: candidate, scores, threshold, comparison };
};

/** Each score's mean over the folds that have it: one with a single class has no AUC. */
function meanOf(folds: readonly Scores[]): Scores {
  const byName = Map.groupBy(folds.flatMap((scores) => Object.entries(scores)), ([name]) => name);
  return Object.fromEntries(
    [...byName].map(([name, found]) => [name, found.reduce((sum, [, score]) => sum + score, 0) / found.length]),
  );
}

function bestOf(trials: readonly Trial[]): Trial {
  return trials.reduce((best, trial) => trial.main.merit > best.main.merit ? trial : best);
}

function depthChart(byLearner: readonly Trial[][]): Chart {
  const depths = [...new Set(byLearner.flat().map(({ candidate }) => depthOf(candidate)))].sort((a, b) => a - b);
  const series = byLearner.map((trials) => ({
    name: trials[0].candidate.model,
    values: depths.map((depth) => {
      const there = trials.filter(({ candidate }) => depthOf(candidate) === depth);
      return there.length > 0 ? bestOf(there).main.value : null;
    }),
  }));
  const yLabel = `Cross-validated ${byLearner[0][0].main.name}`;
  return { kind: "line", title: "Score by depth", xLabel: "Depth", yLabel, x: depths, series };
}

function comparisonChart(leaders: readonly Trial[]): Chart {
  return {
    kind: "bar",
    title: "Model comparison",
    caption: "The best settings of each learner, on the same folds",
    x: leaders.map(({ candidate }) => candidate.model),
    series: [{ name: leaders[0].main.name, values: leaders.map(({ main }) => main.value) }],
  };
}

function trialTable(trials: readonly Trial[]): Chart {
  const names = Object.keys(trials[0].scores);
  const rows = trials.map(({ candidate, scores }) => [
    describeCandidate(candidate),
    ...names.map((name) => Number(scores[name].toPrecision(4))),
  ]);
  return {
    kind: "table",
    title: "Candidates",
    caption: "Means over the folds",
    columns: ["Candidate", ...names],
    rows,
  };
}
