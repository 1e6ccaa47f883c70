/** Turns `classes` scores from `start` into probabilities, in place, and returns the log of the sum of their exps. */
export function softmax(scores: Float64Array, start: number, classes: number): number {
  const end = start + classes;
  let highest = -Infinity;
  for (let at = start; at < end; at++) if (scores[at] > highest) highest = scores[at];
  let total = 0;
  for (let at = start; at < end; at++) {
    total += scores[at] = scores[at] === highest ? 1 : Math.exp(scores[at] - highest);
  }
  for (let at = start; at < end; at++) scores[at] /= total;
  return highest + Math.log(total);
}
