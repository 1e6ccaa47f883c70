import type { Dataset } from "../../../lib/ml/estimator.ts";
import { ColumnEncoder, learnEncoder, type ModelSchema } from "../../../lib/models/mod.ts";
import { CALENDAR_FEATURES } from "../features/calendar.ts";
import type { DistrictFeatures } from "../features/features.ts";
import { DAY } from "../hours.ts";

export const LABEL = "pickups";

/** All that a district with under one pickup a day learns from. Anything more would fit noise, and slowly. */
const QUIET_DISTRICT_FEATURES: readonly string[] = [...CALENDAR_FEATURES, "usual_pickups"];

/**
 * Encodes the columns as the saved model will, without those that never vary in training. Calendar columns are
 * categories: trees split on them as such, and the linear model makes them one-hot.
 */
export function encodeFeatures(
  { columns, pickups }: DistrictFeatures,
  training: Int32Array,
): { data: Dataset; schema: ModelSchema } {
  const isQuiet = training.reduce((sum, slot) => sum + pickups[slot], 0) < training.length / DAY;
  const varying = Object.entries(columns)
    .filter(([name]) => !isQuiet || QUIET_DISTRICT_FEATURES.includes(name))
    .filter(([, values]) => training.some((slot) => values[slot] !== values[training[0]]));
  const rows = pickups.length;
  const encoders = varying.map(([name, values]) => {
    const reading = CALENDAR_FEATURES.some((calendar) => calendar === name) ? "category" : "number";
    return learnEncoder({ name, column: name, reading }, [values]);
  });
  const features = encoders.map((encoder) => new ColumnEncoder(encoder).encode(rows, [columns[encoder.column]]));
  const header = [...encoders.map(({ column }) => column), LABEL];
  return { data: { rows, features }, schema: { label: { kind: "number", column: LABEL }, encoders, header } };
}
