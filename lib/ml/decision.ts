import { classScores, type Confusion, likeliestClasses } from "./metrics.ts";

/** Which of two classes is sought, and from what probability on it is predicted. */
export interface Decision {
  /** The second class by default. */
  readonly positive?: number;
  /** Without one, the likeliest class is predicted. */
  readonly threshold?: number;
}

/** What a threshold can be tuned for: the positive class's F1, or the mean of both classes' recall. */
export type ThresholdGoal = "f1" | "balanced";

const STEPS = 1000;

export function decide(probabilities: Float64Array, classes: number, decision: Decision = {}): Int32Array {
  const { positive = 1, threshold } = decision;
  if (threshold === undefined) return likeliestClasses(probabilities, classes);
  return new Int32Array(probabilities.length / 2).map((_, row) =>
    probabilities[2 * row + positive] >= threshold ? positive : 1 - positive
  );
}

/** For each thousandth of the positive class's probability, its other rows and then its positive rows. */
export function countByProbability(labels: Int32Array, probabilities: Float64Array, positive: number): number[] {
  const counts = new Array<number>(2 * STEPS).fill(0);
  labels.forEach((label, row) => {
    const step = Math.min(Math.floor(probabilities[2 * row + positive] * STEPS), STEPS - 1);
    counts[2 * step + Number(label === positive)]++;
  });
  return counts;
}

/** The confusion matrix of such counts at a threshold, with the positive class second. */
export function confusionAt(counts: readonly number[], threshold: number): Confusion {
  const confusion = [[0, 0], [0, 0]];
  counts.forEach((count, at) => confusion[at % 2][Number((at >> 1) / STEPS >= threshold)] += count);
  return confusion;
}

/** The threshold that serves the goal best on such counts; of equally good ones, the middle. */
export function tuneThreshold(counts: readonly number[], goal: ThresholdGoal): number {
  const merits = Array.from({ length: STEPS - 1 }, (_, at) => {
    const [other, sought] = classScores(confusionAt(counts, (at + 1) / STEPS));
    return goal === "f1" ? sought.f1 : other.recall + sought.recall;
  });
  const highest = Math.max(...merits);
  const best = [...merits.keys()].filter((at) => merits[at] === highest);
  return (best[best.length >> 1] + 1) / STEPS;
}
