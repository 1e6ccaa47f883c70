import { createEstimator } from "../../lib/ml/learners.ts";
import { ColumnEncoder, learnEncoder } from "../../lib/models/encoder.ts";
import { LabelReader, learnClasses } from "../../lib/models/label.ts";
import { SavedModel } from "../../lib/models/model.ts";
import { ID, LABEL, PUBLISHED_HEADER, USER } from "./columns.ts";
import type { TrainingRows } from "./training-set.ts";

export interface Forest {
  readonly trees: number;
  readonly maxDepth: number;
  readonly minLeaf: number;
}

/** Users and activities are learned anew each time, so new ones are taken up. Returns the model's file. */
export async function fitForest(
  { users, labels, numbers }: TrainingRows,
  forest: Forest,
  seed: number,
): Promise<Uint8Array> {
  const columns = [[USER, users] as const, ...Object.entries(numbers)].map(([name, cells]) => {
    const encoder = learnEncoder({ name, column: name, reading: name === USER ? "category" : "number" }, [cells]);
    return { encoder, feature: new ColumnEncoder(encoder).encode(labels.length, [cells]) };
  });
  const label = { kind: "class", column: LABEL, classes: learnClasses(labels) } as const;
  const data = { rows: labels.length, features: columns.map(({ feature }) => feature) };
  const learner = await createEstimator({ model: "forest", ...forest })
    .fit(data, new LabelReader(label).target(labels), { seed, threads: 1 });
  const encoders = columns.map(({ encoder }) => encoder);
  return new SavedModel({ label, encoders, id: ID, header: PUBLISHED_HEADER }, learner).encode();
}
