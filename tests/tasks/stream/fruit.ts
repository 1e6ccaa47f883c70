import { statIfPresent } from "../../../lib/base/files.ts";
import { createEstimator } from "../../../lib/ml/learners.ts";
import { ColumnEncoder, learnEncoder } from "../../../lib/models/encoding/encoder.ts";
import { LabelReader } from "../../../lib/models/encoding/label.ts";
import { SavedModel } from "../../../lib/models/model.ts";
import { openRegistry } from "../../../lib/models/registry.ts";
import { predictionStorePath, storedRows } from "../../../lib/stream/prediction-store.ts";
import type { Sandbox } from "../../support/sandbox.ts";

const COLOURS = ["red", "yellow"];
const FRUITS = ["cherry", "lemon"];

/** Saves a champion named "fruit", which takes red for the first of `fruits` and yellow for the second. */
export async function saveFruitModel(box: Sandbox, fruits = FRUITS) {
  const encoder = learnEncoder({ name: "colour", column: "colour", reading: "category" }, [COLOURS]);
  const label = { kind: "class", column: "fruit", classes: fruits.toSorted() } as const;
  const data = { rows: 2, features: [new ColumnEncoder(encoder).encode(2, [COLOURS])] };
  const learner = await createEstimator({ model: "bayes" }).fit(data, new LabelReader(label).target(fruits));
  const model = new SavedModel({ label, encoders: [encoder], id: "id", header: ["id", "colour", "fruit"] }, learner);
  const scores = { cv: { accuracy: 1 }, test: { accuracy: 1 }, rows: { train: 2, test: 0 }, holdout: "none" };
  const facts = { learner: "bayes", settings: {}, label: "fruit", synthetic: true, ...scores };
  const judge = () => Promise.resolve({ promoted: true, reason: "the test says so" });
  return (await openRegistry(undefined, box.home).submit("fruit", model.encode(), facts, judge)).version;
}

export function fruitMessages(from: number, count: number) {
  return Array.from({ length: count }, (_, at) => {
    const id = from + at;
    return { key: `${id}`, value: JSON.stringify({ id, colour: COLOURS[id % 2], fruit: FRUITS[id % 2] }) };
  });
}

export function storedFruit(box: Sandbox, view: "predictions" | "dead_letters" = "predictions") {
  const path = predictionStorePath(box.home, "quiver-fruit");
  return statIfPresent(path) ? [...storedRows(path, view)].flat() : [];
}
