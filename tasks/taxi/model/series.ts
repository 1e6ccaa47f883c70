import { TimeSeries } from "quiver/forecast";
import { CALENDAR_FEATURES } from "../features/calendar.ts";
import type { DistrictFeatures } from "../features/features.ts";
import { DAY } from "../hours.ts";

export const LABEL = "pickups";

/** All that a district with under one pickup a day learns from. Anything more would fit noise, and slowly. */
const QUIET_DISTRICT_FEATURES: readonly string[] = [...CALENDAR_FEATURES, "usual_pickups"];

/** The district's pickups, with the features that vary in training. */
export function seriesOf(
  { columns, pickups, timeline }: DistrictFeatures,
  training: Int32Array,
  fitting: { seed?: number; threads?: number } = {},
): TimeSeries {
  const isQuiet = training.reduce((sum, slot) => sum + pickups[slot], 0) < training.length / DAY;
  const varying = Object.entries(columns)
    .filter(([name]) => !isQuiet || QUIET_DISTRICT_FEATURES.includes(name))
    .filter(([, values]) => training.some((slot) => values[slot] !== values[training[0]]));
  return new TimeSeries({
    label: LABEL,
    values: pickups,
    times: timeline.hours,
    features: Object.fromEntries(varying),
    categorical: CALENDAR_FEATURES,
    floor: 0,
    ...fitting,
  });
}
