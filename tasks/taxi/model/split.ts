import { QuiverError, task, value } from "quiver";
import { countOf } from "quiver/text";
import { z } from "zod";
import { chosenSchema } from "../choose-districts.ts";
import { Timeline } from "../features/timeline.ts";
import { DAY, dayOf, formatHour, startOfDay } from "../hours.ts";
import { periodsSchema } from "../periods.ts";

const TEST_SHARE = 0.2;
const FEWEST_TRAINING_HOURS = 2 * DAY;

/** The slots that can be learned from or tested on. A period's first day only gives the next its history. */
export function usableSlots({ history }: Timeline): Int32Array {
  return Int32Array.from(history.keys()).slice(0, -1).filter((slot) => history[slot] >= DAY);
}

/** Finds the first test hour. With too few hours to learn from, no district is modelled, and the counts still stand. */
export const splitByTime = task({
  inputs: {
    periods: value(periodsSchema),
    testFrom: value(z.iso.date().optional()),
    districts: value(z.array(chosenSchema)),
  },
  output: value(z.object({ firstTestHour: z.int().optional(), modelled: z.array(chosenSchema) })),
  run({ periods, testFrom, districts }, { note }) {
    const timeline = new Timeline(periods);
    const hours = usableSlots(timeline).map((slot) => timeline.hours[slot]);
    const firstTestHour = testFrom
      ? startOfDay(testFrom)
      : dayOf(hours[Math.floor(hours.length * (1 - TEST_SHARE))]) * DAY;
    const training = hours.filter((hour) => hour < firstTestHour).length;
    if (training >= FEWEST_TRAINING_HOURS && training < hours.length) {
      const testing = countOf(hours.length - training, "hour");
      note(
        `Training on ${countOf(training, "hour")}, and testing on the ${testing} from ${formatHour(firstTestHour)}.`,
      );
      return { firstTestHour, modelled: districts };
    }
    if (testFrom && periods.length > 0) {
      throw new QuiverError(
        `--test-from ${testFrom} needs three days of trips before it and some after, but the trips run from ` +
          `${formatHour(periods[0].first)} to ${
            formatHour(periods.at(-1)!.last)
          }. Choose another day, or leave it out.`,
      );
    }
    note("No model was trained: that takes trips over four days or more. Give a longer --source.");
    return { modelled: [] };
  },
});
