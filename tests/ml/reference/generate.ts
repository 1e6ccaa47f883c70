import { Random } from "../../../lib/base/random.ts";
import type { Dataset, Feature, Target } from "../../../lib/ml/estimator.ts";

/** Describes a synthetic data set. generate.py makes the same one, bit for bit. */
export interface Recipe {
  seed: number;
  rows: number;
  /** How many number features come first. */
  numbers: number;
  /** The number of levels of each category feature. */
  levels?: number[];
  /** Left out for a number target. */
  classes?: number;
  noise?: number;
  /** The strength of products of neighbouring number features, which no linear model can follow. */
  bend?: number;
  /** The share of numbers that are NaN. */
  missing?: number;
}

/** Every third feature is noise. Numbers are exact as 32-bit floats. `weights` is there for tests that want it. */
export function generate(recipe: Recipe) {
  const { seed, rows, numbers, levels = [], classes, noise = 1, bend = 0, missing = 0 } = recipe;
  const random = new Random(seed);
  // A sum of uniforms, since log and cos may round differently in the two languages.
  const bell = () => (random.next() + random.next() + random.next() - 1.5) * 2;
  const draw = (count: number, one: () => number) => Float64Array.from({ length: count }, one);

  const raw = Array.from({ length: numbers }, () => draw(rows, bell));
  const codes = levels.map((count) => Int32Array.from(draw(rows, () => random.next() * random.next() * count)));
  const scores = Array.from({ length: classes ?? 1 }, () => {
    const score = draw(rows, () => bell() * noise);
    raw.forEach((values, at) => {
      if (at % 3 === 2) return;
      const [slope, twist, partner] = [bell(), bell() * bend, raw[at - at % 3 + (at % 3 ? 0 : 1)] ?? values];
      for (let row = 0; row < rows; row++) score[row] += values[row] * (slope + twist * partner[row]);
    });
    codes.forEach((column, at) => {
      if ((numbers + at) % 3 === 2) return;
      const effects = draw(levels[at], bell);
      for (let row = 0; row < rows; row++) score[row] += effects[column[row]];
    });
    return score;
  });

  const columns = raw.map((values, at) =>
    values.map((value) => random.next() < missing ? NaN : Math.fround(value * (1 + at) + at))
  );
  const features: Feature[] = [
    ...columns.map((values) => ({ kind: "number" as const, values })),
    ...codes.map((column, at) => ({ kind: "category" as const, codes: column, levels: levels[at] })),
  ];
  const labels = Int32Array.from(
    { length: rows },
    (_, row) => scores.reduce((best, score, label) => score[row] > scores[best][row] ? label : best, 0),
  );
  const target: Target = classes ? { kind: "class", labels, classes } : { kind: "number", values: scores[0] };
  const data: Dataset = { rows, features };
  return { data, target, labels, values: scores[0], weights: draw(rows, () => 0.25 + 2 * random.next()) };
}

/** Reads what `save` in generate.py wrote. */
export function expected(name: string) {
  return JSON.parse(Deno.readTextFileSync(new URL(`./${name}.json`, import.meta.url)));
}
