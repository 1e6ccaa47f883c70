import { type Chart, type Table, table, task, value } from "quiver";
import { countOf, formatCount, minuteOfDay } from "quiver/text";
import { z } from "zod";
import { absentColumn, ISSUE_DATE } from "../columns.ts";

const TIME = "violation_time";
const MONTHS = "January February March April May June July August September October November December".split(" ");
const HOURS = 24;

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
  const counts = new Array<number>(MONTHS.length * HOURS).fill(0);
  const date = new Date(0);
  for (const batch of tickets.batches()) {
    const [days, { codes, levels }] = [batch.numbers(ISSUE_DATE), batch.categories(TIME)];
    const hours = Int8Array.from([-1, ...levels.map((time) => hourOf(time) ?? -1)]);
    for (let row = 0; row < codes.length; row++) {
      const hour = hours[codes[row] + 1];
      if (hour >= 0 && !Number.isNaN(date.setTime(days[row]))) counts[date.getUTCMonth() * HOURS + hour]++;
    }
  }
  return counts;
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
