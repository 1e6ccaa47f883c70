import type { LearnerSpec } from "../../lib/ml/learner-spec.ts";
import { createEstimator } from "../../lib/ml/learners.ts";
import type { FeatureSpec } from "../../lib/models/encoding/encoder.ts";
import { ColumnEncoder, learnEncoder } from "../../lib/models/encoding/encoder.ts";
import { LabelReader, learnClasses } from "../../lib/models/encoding/label.ts";
import { SavedModel } from "../../lib/models/model.ts";
import type { Registry } from "../../lib/models/registry.ts";

const SPECS: FeatureSpec[] = [
  { name: "code", column: "Street Code", reading: "category" },
  { name: "weekday", column: "Issued", reading: "weekday" },
  { name: "fine", column: "Fine", reading: "number" },
];

/** Sixty rows in which the street code tells the county. */
export const COLUMNS: Record<string, string[]> = {
  "Street Code": Array.from({ length: 60 }, (_, row) => ["0019", "250", "T101"][row % 3]),
  Issued: Array.from({ length: 60 }, (_, row) => `07/${10 + row % 7}/2016`),
  Fine: Array.from({ length: 60 }, (_, row) => String(35 + row % 5)),
  County: Array.from({ length: 60 }, (_, row) => ["K", "NY", "Q"][row % 3]),
};

export async function fitSmallModel(learner: LearnerSpec = { model: "bayes" }) {
  const spellings = { KINGS: "K", MN: "NY", QUEENS: "Q" };
  const label = {
    kind: "class",
    column: "County",
    classes: learnClasses(COLUMNS.County, spellings),
    spellings,
  } as const;
  const encoders = SPECS.map((spec) => learnEncoder(spec, [COLUMNS[spec.column]]));
  const features = encoders.map((encoder) => new ColumnEncoder(encoder, "mdy").encode(60, [COLUMNS[encoder.column]]));
  const fitted = await createEstimator(learner).fit(
    { rows: 60, features },
    new LabelReader(label).target(COLUMNS.County),
  );
  const aliases = { "Street Code": ["street"] };
  return new SavedModel({ label, encoders, header: Object.keys(COLUMNS), aliases, dateOrder: "mdy" }, fitted);
}

/** Makes the model the champion of "county", and returns its version. */
export async function saveVersion(registry: Registry, model: SavedModel) {
  const scores = { accuracy: 1 };
  const facts = {
    learner: "any",
    settings: {},
    label: "County",
    synthetic: true,
    holdout: "",
    cv: scores,
    test: scores,
  };
  const verdict = () => Promise.resolve({ promoted: true, held: false, reason: "it is wanted" });
  return (await registry.submit("county", model.encode(), { ...facts, rows: { train: 60, test: 0 } }, verdict)).version;
}
