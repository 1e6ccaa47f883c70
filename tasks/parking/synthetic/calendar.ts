import type { Random } from "quiver";
import { weightedIndex } from "../../synthetic-draws.ts";

const BY_MONTH = [8, 8, 10, 9, 10, 11, 8, 9, 10, 10, 9, 8];
const BY_WEEKDAY = [4, 15, 17, 16, 17, 16, 10];
const BY_HOUR = [5, 7, 5, 4, 2, 5, 15, 32, 56, 62, 50, 58, 52, 54, 48, 35, 31, 23, 12, 4, 6, 7, 6, 5];

/** Draws issue dates and times over fiscal year 2017, spelled as the city publishes them. */
export class Calendar {
  readonly #days = Array.from({ length: 365 }, (_, day) => new Date(Date.UTC(2016, 6, 1 + day)));
  readonly #dates = this.#days.map((day) =>
    `${twoDigits(day.getUTCMonth() + 1)}/${twoDigits(day.getUTCDate())}/${day.getUTCFullYear()}`
  );
  readonly #drawDay = weightedIndex(this.#days.map((day) => BY_MONTH[day.getUTCMonth()] * BY_WEEKDAY[day.getUTCDay()]));
  readonly #drawHour = weightedIndex(BY_HOUR);
  readonly #times = Array.from({ length: 24 * 60 }, (_, minute) => {
    const hour = Math.floor(minute / 60);
    // The hour after midnight is written both as 00 and as 12.
    const onDial = hour === 0 && minute % 2 === 0 ? 0 : hour % 12 || 12;
    return `${twoDigits(onDial)}${twoDigits(minute % 60)}${hour < 12 ? "A" : "P"}`;
  });

  date(random: Random): string {
    return this.#dates[this.#drawDay(random)];
  }

  /** A few are blank or impossible. */
  time(random: Random): string {
    const chance = random.next();
    if (chance < 0.006) return chance < 0.0002 ? `${25 + random.below(60)}15P` : "";
    return this.#times[this.#drawHour(random) * 60 + random.below(60)];
  }
}

function twoDigits(number: number): string {
  return String(number).padStart(2, "0");
}
