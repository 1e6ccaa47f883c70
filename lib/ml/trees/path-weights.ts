/** A mask has a bit for each. */
export const MOST_PATH_FEATURES = 31;
/** On a path with up to this many features, rows that stray alike share one calculation. */
const REMEMBERED_FEATURES = 10;

/**
 * The part of a leaf's value that each feature on its path answers for. With `o` 1 where the row follows a feature's
 * splits and else 0, and `z` the share of training rows that do, it is (o - z) times the integral from 0 to 1 of the
 * product of the other features' z + (o - z) t.
 */
export class PathWeights {
  readonly features: number[] = [];
  /** The z of each feature. */
  readonly shares: Float64Array = new Float64Array(MOST_PATH_FEATURES + 1);
  readonly weights: Float64Array = new Float64Array(REMEMBERED_FEATURES << REMEMBERED_FEATURES);
  readonly #stamps = new Int32Array(1 << REMEMBERED_FEATURES);
  readonly #factors = new Float64Array(MOST_PATH_FEATURES);
  readonly #rules: Float64Array[] = [];
  #stamp = 0;

  /** Starts on a leaf, and returns the share of the training rows that reach it. */
  begin(): number {
    this.#stamp++;
    let reach = 1;
    for (let at = 0; at < this.features.length; at++) reach *= this.shares[at];
    return reach;
  }

  /** Where in `weights` those of a row begin, given the features at which it strays. */
  weigh(strays: number): number {
    const { shares, weights, features: { length } } = this;
    const isRemembered = length <= REMEMBERED_FEATURES;
    const first = isRemembered ? strays * length : 0;
    if (isRemembered && this.#stamps[strays] === this.#stamp) return first;
    if (isRemembered) this.#stamps[strays] = this.#stamp;
    const [factors, rule] = [this.#factors, this.#rules[length] ??= gaussLegendre(length + 1 >> 1)];
    for (let at = 0; at < length; at++) weights[first + at] = 0;
    for (let point = 0; point < rule.length; point += 2) {
      let product = rule[point + 1];
      for (let at = 0; at < length; at++) {
        product *= factors[at] = shares[at] + ((~strays >> at & 1) - shares[at]) * rule[point];
      }
      for (let at = 0; at < length; at++) {
        weights[first + at] += ((~strays >> at & 1) - shares[at]) * product / factors[at];
      }
    }
    return first;
  }
}

/** Points in (0, 1), each followed by its weight, that integrate a polynomial of degree below 2 × `count` exactly. */
function gaussLegendre(count: number): Float64Array {
  const rule = new Float64Array(2 * count);
  for (let point = 0; point < count; point++) {
    let [x, slope] = [Math.cos(Math.PI * (point + 0.75) / (count + 0.5)), 0];
    // Newton's method, towards a root of the Legendre polynomial.
    for (let step = 0; step < 8; step++) {
      let [value, lower] = [1, 0];
      for (let degree = 1; degree <= count; degree++) {
        [value, lower] = [((2 * degree - 1) * x * value - (degree - 1) * lower) / degree, value];
      }
      slope = count * (x * value - lower) / (x * x - 1);
      x -= value / slope;
    }
    rule.set([(1 + x) / 2, 1 / ((1 - x * x) * slope * slope)], 2 * point);
  }
  return rule;
}
