import { contributionsOf } from "../contributions.ts";
import type { Dataset, Feature, Model, ModelState } from "../estimator.ts";
import { nested, unnested } from "../nesting.ts";
import { subset } from "../rows.ts";
import { checkLayout } from "../training.ts";
import { indexed } from "./indexing.ts";
import { scaled } from "./scaling.ts";

type Steps = {
  readonly layout: Int32Array;
  /** The positions of the features that the inner model sees. */
  readonly kept: Int32Array;
  /** The rank tables of the kept categories, end to end; empty without indexing. */
  readonly ranks: Int32Array;
  /** A centre and a spread for each kept feature; empty without scaling. */
  readonly scalings: Float64Array;
};

const INNER = "inner";

/** A model behind its preparation steps, which takes the same features as they did. */
export class PreparedModel<Inner extends Model = Model> implements Model {
  constructor(readonly steps: Steps, readonly inner: Inner) {}

  predict(data: Dataset, rows?: Int32Array): Float64Array {
    checkLayout(data, this.steps.layout);
    const kept = keep(data, this.steps.kept);
    return this.inner.predict(scale(index(rows ? subset(kept, rows) : kept, this.steps), this.steps.scalings));
  }

  contributions(data: Dataset, classes: Int32Array): Float64Array {
    const { layout, kept, scalings } = this.steps;
    checkLayout(data, layout);
    const ofKept = contributionsOf(this.inner, scale(index(keep(data, kept), this.steps), scalings), classes);
    const places = [...kept, layout.length];
    const values = new Float64Array(data.rows * (layout.length + 1));
    ofKept.forEach((value, at) =>
      values[Math.floor(at / places.length) * (layout.length + 1) + places[at % places.length]] = value
    );
    return values;
  }

  state(): ModelState {
    const { kind, settings, arrays } = this.inner.state();
    return { kind: "prepared", settings: { kind, settings }, arrays: { ...this.steps, ...nested(INNER, arrays) } };
  }
}

export function restorePrepared(
  { settings, arrays }: ModelState,
  restore: (state: ModelState) => Model,
): PreparedModel {
  const { layout, kept, ranks, scalings } = arrays as Steps;
  const inner = restore({ ...settings as Omit<ModelState, "arrays">, arrays: unnested(INNER, arrays) });
  return new PreparedModel({ layout, kept, ranks, scalings }, inner);
}

export function keep({ rows, features }: Dataset, kept: Int32Array): Dataset {
  return { rows, features: Array.from(kept, (position) => features[position]) };
}

export function index(data: Dataset, { layout, kept, ranks }: Omit<Steps, "scalings">): Dataset {
  if (ranks.length === 0) return data;
  let end = 0;
  const features = data.features.map((feature, at): Feature => {
    if (feature.kind === "number") return feature;
    return { kind: "number", values: indexed(feature, ranks.subarray(end, end += layout[kept[at]] + 1)) };
  });
  return { rows: data.rows, features };
}

export function scale(data: Dataset, scalings: Float64Array): Dataset {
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
