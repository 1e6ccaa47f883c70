import type { Dataset, Estimator, Feature, FitOptions, Model, ModelState, NumberArray, Target } from "../estimator.ts";
import { allRows, subset } from "../rows.ts";
import { checkLayout, layoutOf, trainingRows } from "../training.ts";
import { frequencyRanks, indexed } from "./indexing.ts";
import { fitScaling, scaled, type ScalingMethod } from "./scaling.ts";
import { selectFeatures } from "./selection.ts";

/** The steps, in the order they are taken. */
export interface Preparation {
  /** Keep only the features of positive importance in a small boosted model. */
  readonly select?: boolean;
  /** Turn each category into a number: its rank by frequency. */
  readonly index?: boolean;
  /** Scale each number, ranks included. */
  readonly scale?: ScalingMethod;
}

type Steps = {
  readonly layout: Int32Array;
  /** The positions of the features that the inner model sees. */
  readonly kept: Int32Array;
  /** The rank tables of the kept categories, end to end; empty without indexing. */
  readonly ranks: Int32Array;
  /** A centre and a spread for each kept feature; empty without scaling. */
  readonly scalings: Float64Array;
};

const INNER = "inner.";

/** A model behind its preparation steps, which takes the same features as they did. */
export class PreparedModel<Inner extends Model = Model> implements Model {
  constructor(readonly steps: Steps, readonly inner: Inner) {}

  predict(data: Dataset, rows?: Int32Array): Float64Array {
    checkLayout(data, this.steps.layout);
    const kept = keep(data, this.steps.kept);
    return this.inner.predict(scale(index(rows ? subset(kept, rows) : kept, this.steps), this.steps.scalings));
  }

  state(): ModelState {
    const { kind, settings, arrays } = this.inner.state();
    const nested = Object.fromEntries(Object.entries(arrays).map(([name, array]) => [INNER + name, array]));
    return { kind: "prepared", settings: { kind, settings }, arrays: { ...this.steps, ...nested } };
  }
}

export function restorePrepared(
  { settings, arrays }: ModelState,
  restore: (state: ModelState) => Model,
): PreparedModel {
  const own: Record<string, NumberArray> = {};
  const nested: Record<string, NumberArray> = {};
  for (const [name, array] of Object.entries(arrays)) {
    if (name.startsWith(INNER)) nested[name.slice(INNER.length)] = array;
    else own[name] = array;
  }
  return new PreparedModel(own as Steps, restore({ ...settings as Omit<ModelState, "arrays">, arrays: nested }));
}

/** Every fit learns the steps anew from its own training rows, so nothing leaks into a fold's test rows. */
export function withPreparation<Inner extends Model>(
  estimator: Estimator<Inner>,
  preparation: Preparation,
): Estimator<PreparedModel<Inner>> {
  return {
    async fit(data: Dataset, target: Target, options: FitOptions = {}): Promise<PreparedModel<Inner>> {
      const rows = trainingRows(data, target, options);
      const layout = layoutOf(data);
      const kept = preparation.select ? await selectFeatures(data, target, options) : allRows(layout.length);
      const selected = keep(data, kept);
      const ranks = preparation.index ? fitRanks(selected, rows) : new Int32Array();
      const numbered = index(selected, { layout, kept, ranks });
      const scalings = preparation.scale ? fitScalings(numbered, rows, preparation.scale) : new Float64Array();
      const inner = await estimator.fit(scale(numbered, scalings), target, options);
      return new PreparedModel({ layout, kept, ranks, scalings }, inner);
    },
  };
}

function fitRanks({ features }: Dataset, rows: Int32Array): Int32Array {
  return Int32Array.from(features.flatMap((each) => each.kind === "category" ? [...frequencyRanks(each, rows)] : []));
}

function fitScalings({ features }: Dataset, rows: Int32Array, method: ScalingMethod): Float64Array {
  return Float64Array.from(features.flatMap((feature) => {
    if (feature.kind === "category") return [0, 1];
    const { centre, spread } = fitScaling(feature.values, rows, method);
    return [centre, spread];
  }));
}

function keep({ rows, features }: Dataset, kept: Int32Array): Dataset {
  return { rows, features: Array.from(kept, (position) => features[position]) };
}

function index(data: Dataset, { layout, kept, ranks }: Omit<Steps, "scalings">): Dataset {
  if (ranks.length === 0) return data;
  let end = 0;
  const features = data.features.map((feature, at): Feature => {
    if (feature.kind === "number") return feature;
    return { kind: "number", values: indexed(feature, ranks.subarray(end, end += layout[kept[at]] + 1)) };
  });
  return { rows: data.rows, features };
}

function scale(data: Dataset, scalings: Float64Array): Dataset {
  if (scalings.length === 0) return data;
  const features = data.features.map((feature, at): Feature => {
    if (feature.kind === "category") return feature;
    return {
      kind: "number",
      values: scaled(feature.values, { centre: scalings[2 * at], spread: scalings[2 * at + 1] }),
    };
  });
  return { rows: data.rows, features };
}
