import { type Chart, type Table, table, task, value } from "quiver";
import { countOf, formatCount, minuteOfDay } from "quiver/text";
import { z } from "zod";
import { byLevel } from "../by-level.ts";
import { absentColumn, ISSUE_DATE } from "../columns.ts";

const TIME = "violation_time";
const MONTHS = "January February March April May June July August September October November December".split(" ");
const HOURS = 24;
const NO_HOUR = -1;
const DAY_MS = 86_400_000;
const FURTHEST_MS = 8.64e15;
const DAY_SLOTS = 4096;

/** Counts tickets by month and hour, and gives the busiest pair; the earliest, in a tie. Months count from 1. */
export const issueTimes = task({
  inputs: { tickets: table() },
  output: value(z.object({ month: z.int(), hour: z.int(), tickets: z.int() }).nullable()),
  run({ tickets }, context) {
    const absent = [ISSUE_DATE, TIME].find((name) => !(name in tickets.columns));
    if (absent) {
      context.note(`There is no busiest hour: ${absentColumn(absent, tickets)}`);
      return null;
    }
    const counts = countByMonthAndHour(tickets);
    const undated = tickets.numRows - counts.reduce((sum, count) => sum + count);
    if (undated > 0) {
      context.note(`Left ${countOf(undated, "ticket")} with a blank or impossible date or time out of the heat map.`);
    }
    const most = Math.max(...counts);
    if (most === 0) return null;
    const [month, hour] = [Math.floor(counts.indexOf(most) / HOURS), counts.indexOf(most) % HOURS];
    context.note(`The busiest month and hour is ${MONTHS[month]}, ${clock(hour)}, with ${countOf(most, "ticket")}.`);
    context.chart(heatMapOf(counts, tickets.numRows - undated));
    return { month: month + 1, hour, tickets: most };
  },
});

/** The hour of a time such as `0752A`, `7:52 PM` or `19:52`. Bare digits have lost their A or P, and so give none. */
export function hourOf(time: string): number | undefined {
  const minute = /^\d+$/.test(time) ? NaN : minuteOfDay(time);
  return Number.isNaN(minute) ? undefined : Math.floor(minute / 60);
}

function countByMonthAndHour(tickets: Table): number[] {
  const counts = new Uint32Array(MONTHS.length * HOURS);
  const hoursIn = byLevel(TIME, NO_HOUR, (time) => hourOf(time) ?? NO_HOUR);
  for (const batch of tickets.batches()) addCounts(batch.numbers(ISSUE_DATE), hoursIn(batch), counts);
  return [...counts];
}

function addCounts(dates: Float64Array, hours: Int8Array, counts: Uint32Array): void {
  // Asking a Date is slow, and tickets share few days. Each day has a slot that remembers its month.
  const known = new Float64Array(DAY_SLOTS).fill(NaN);
  const months = new Int8Array(DAY_SLOTS);
  for (let row = 0; row < dates.length; row++) {
    const date = dates[row];
    if (hours[row] === NO_HOUR || !(Math.abs(date) <= FURTHEST_MS)) continue;
    const slot = date / DAY_MS & DAY_SLOTS - 1;
    if (known[slot] !== date) months[slot] = new Date(known[slot] = date).getUTCMonth();
    counts[months[slot] * HOURS + hours[row]]++;
  }
}

function heatMapOf(counts: number[], total: number): Chart {
  return {
    kind: "heatmap",
    title: "When tickets are issued",
    caption: `${formatCount(total)} tickets, with all years together.`,
    xLabel: "hour",
    yLabel: "month",
    x: Array.from({ length: HOURS }, (_, hour) => clock(hour)),
    y: MONTHS,
    values: MONTHS.map((_, month) => counts.slice(month * HOURS, (month + 1) * HOURS)),
  };
}

function clock(hour: number): string {
  return `${String(hour).padStart(2, "0")}:00`;
}
