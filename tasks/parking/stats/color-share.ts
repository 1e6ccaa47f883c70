import { type Chart, type Table, table, task, type TaskContext, value } from "quiver";
import { countOf, didYouMean, formatCount, formatPercent, normalizeCode } from "quiver/text";
import { z } from "zod";
import { byLevel } from "../by-level.ts";
import { absentColumn } from "../columns.ts";
import { COLOR_NAMES, colorOf } from "./colors.ts";
import { wilsonInterval } from "./interval.ts";

const COLOR = "vehicle_color";
const STREET_CODES = ["street_code1", "street_code2", "street_code3"];
const MOST_BARS = 15;

const shareSchema = z.object({
  tickets: z.int(),
  matching: z.int(),
  share: z.number().nullable(),
  interval: z.object({ low: z.number(), high: z.number() }).nullable(),
});

type Share = z.output<typeof shareSchema>;

const NO_SHARE: Share = { tickets: 0, matching: 0, share: null, interval: null };

/** Among the tickets on some streets that give a colour, the share that went to vehicles of one colour. */
export const colorShare = task({
  inputs: { tickets: table(), streets: value(z.array(z.string())), color: value(z.string()) },
  output: value(shareSchema),
  run({ tickets, streets, color }, context) {
    const streetColumns = STREET_CODES.filter((name) => name in tickets.columns);
    if (streetColumns.length === 0 || !(COLOR in tickets.columns)) {
      return withoutShare(absentColumn(streetColumns.length === 0 ? STREET_CODES[0] : COLOR, tickets), context);
    }
    const { byColor, colorless } = countColors(tickets, streetColumns, streets);
    const where = `on ${streets.length === 1 ? "street" : "streets"} ${streets.join(", ")}`;
    if (byColor.size === 0) return withoutShare(`no ticket ${where} gives a colour.`, context);

    const wanted = colorOf(color);
    const [total, matching] = [[...byColor.values()].reduce((sum, count) => sum + count), byColor.get(wanted) ?? 0];
    const [share, interval] = [matching / total, wilsonInterval(matching, total)];
    context.note(
      `Of ${countOf(total, "ticket")} with a colour ${where}, ${formatCount(matching)} went to ${wanted} vehicles: ` +
        `${formatPercent(share)}, with a 95% confidence interval of ${formatPercent(interval.low)} to ${
          formatPercent(interval.high)
        }. ` +
        `Left out for want of a colour: ${formatCount(colorless)}.`,
    );
    context.note("This is a share of tickets, not a vehicle's chance of getting one: the data has no unticketed cars.");
    if (matching === 0 && !COLOR_NAMES.includes(wanted)) {
      context.note(`"${color}" is not a colour with known spellings.${didYouMean(color, COLOR_NAMES)}`);
    }
    context.metric("share", share);
    context.chart(chartOf(byColor, where));
    return { tickets: total, matching, share, interval };
  },
});

/** A ticket is on a street that any of its codes names: its own street, or a cross street. */
function countColors(
  tickets: Table,
  streetColumns: string[],
  streets: string[],
): { byColor: Map<string, number>; colorless: number } {
  const wanted = new Set(streets.map((street) => normalizeCode(street)));
  const bySpelling = new Map<string, number>();
  const matchers = streetColumns.map((name) => byLevel(name, 0, (street) => Number(wanted.has(street))));
  for (const batch of tickets.batches()) {
    const isOnStreet = matchers.map((match) => match(batch)).reduce(either);
    for (const cell of batch.filter((row) => isOnStreet[row]).values(COLOR)) {
      const spelling = String(cell ?? "");
      bySpelling.set(spelling, (bySpelling.get(spelling) ?? 0) + 1);
    }
  }
  const byColor = new Map<string, number>();
  for (const [spelling, count] of bySpelling) {
    const color = colorOf(spelling);
    byColor.set(color, (byColor.get(color) ?? 0) + count);
  }
  const colorless = byColor.get("") ?? 0;
  byColor.delete("");
  return { byColor, colorless };
}

function either(flags: Int8Array, others: Int8Array): Int8Array {
  for (let row = 0; row < flags.length; row++) flags[row] |= others[row];
  return flags;
}

function withoutShare(reason: string, context: TaskContext): Share {
  context.note(`There is no share by colour: ${reason}`);
  return NO_SHARE;
}

function chartOf(byColor: Map<string, number>, where: string): Chart {
  const shown = [...byColor].sort((a, b) => b[1] - a[1]).slice(0, MOST_BARS);
  return {
    kind: "bar",
    title: "Tickets by vehicle colour",
    caption: `The most common colours ${where}, with their spellings merged.`,
    yLabel: "tickets",
    x: shown.map(([color]) => color),
    series: [{ name: "tickets", values: shown.map(([, count]) => count) }],
  };
}
