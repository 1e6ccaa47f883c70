import { basename, join } from "node:path";
import { QuiverError } from "../../lib/base/errors.ts";
import { writeAll } from "../../lib/base/files.ts";
import { formatCount } from "../../lib/base/text/units.ts";
import { writeSyntheticTickets } from "../../tasks/parking/synthetic/tickets.ts";
import type { Bench } from "../harness/bench.ts";
import { keptFile } from "./kept.ts";

const NEWLINE = 10;

/** A CSV file of the first `rows` tickets: of `--source`, or else synthetic ones. */
export async function ticketFile(bench: Bench, rows: number): Promise<string> {
  if (!bench.source) {
    return await keptFile(bench, "tickets.csv", rows, (path, rows) => writeSyntheticTickets(path, { rows, seed: 1 }));
  }
  const path = join(bench.scratch, `tickets-${rows}.csv`);
  using copy = Deno.createSync(path);
  let wanted = rows + 1;
  for await (const chunk of Deno.openSync(bench.source).readable) {
    let end = 0;
    for (let next; wanted > 0 && (next = chunk.indexOf(NEWLINE, end)) >= 0; wanted--) end = next + 1;
    writeAll(copy, wanted > 0 ? chunk : chunk.subarray(0, end));
    if (wanted === 0) return path;
  }
  throw new QuiverError(
    `This case needs ${formatCount(rows)} rows, but ${bench.source} has ${formatCount(Math.max(0, rows - wanted))}. ` +
      "Give a smaller --rows.",
  );
}

export function describeTickets({ source }: Bench, ...sizes: number[]): string {
  const counts = sizes.map(formatCount).join(" and ");
  return source ? `${counts} tickets of ${basename(source)}` : `${counts} synthetic tickets`;
}
