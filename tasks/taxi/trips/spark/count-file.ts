/**
 * The cluster counts every plain row. The few lines of a CSV file that are not plain come back, and Quiver's own reader
 * repairs or rejects them, so that the counts are those of a local run.
 */
import { basename, join } from "node:path";
import {
  type Frame,
  QuiverError,
  type ReadParams,
  type Returned,
  source,
  table,
  type TaskContext,
  value,
} from "quiver";
import { sparkFiles, sql } from "quiver/tasks";
import { formatCount } from "quiver/text";
import { z } from "zod";
import { NO_DISTRICT } from "../../districts.ts";
import { periodsOf } from "../../periods.ts";
import { type countOutputs, skipped } from "../count.ts";
import { HourlyCounts } from "../counts.ts";
import { readHeader } from "./header.ts";
import { addOddLines, type OddLine, type Totals } from "./odd-lines.ts";
import { isTime, linesQuery, plainLine, slashedTime, type TripColumn, typedQuery } from "./queries.ts";

const HEAD_LINES = 50;
const MOST_ODD_LINES = 200_000;

/** A file on the cluster, or a small local one to send there. */
export interface TripFile {
  readonly spark: string;
  readonly path: string;
  readonly form: "parquet" | "text" | "local";
}

/** How to count a file. `text` is what is known of its lines, if it is counted as text. */
interface Counting {
  readonly query: string;
  readonly hasDropoffs: boolean;
  readonly text?: { readonly header: string; readonly head: readonly string[]; readonly plain: string };
}

export async function countOnCluster(
  file: TripFile,
  options: ReadParams,
  context: TaskContext,
): Promise<Returned<typeof countOutputs>> {
  // The reader's messages then name the right file.
  const standIn = join(
    Deno.makeTempDirSync({ dir: context.scratch }),
    `${basename(file.path).replace(/\.csv.*/i, "")}.csv`,
  );
  const counting = await countingOf(file, options, standIn, context);
  if (!counting) return skipped(`${basename(file.path)} is empty.`);
  const { query, text } = counting;
  const slashed = slashedTime(options.dateOrder);
  const totals: Totals = { counts: new HourlyCounts(), read: 0, invalidPlace: 0, lostDropoffs: 0 };
  const odd: OddLine[] = [];
  for (const frame of await ask(file, query, context, { plain: text?.plain, slashed })) {
    addResult(frame, totals, odd);
    if (odd.length <= MOST_ODD_LINES) continue;
    throw new QuiverError(
      `Over ${formatCount(MOST_ODD_LINES)} lines of ${basename(file.path)} are not plain CSV with usual numbers and ` +
        "times, and the cluster repairs none. Run without --spark, or save the file as Parquet.",
    );
  }
  const rejects = text
    ? await addOddLines(odd, text, totals, { ...options, standIn, name: basename(file.path) }, context)
    : [];
  const { counts, read, invalidPlace, lostDropoffs } = totals;
  const periods = periodsOf(counts.pickupsByHour());
  const lost = counting.hasDropoffs ? lostDropoffs : 0;
  return {
    counts: counts.take(),
    tally: { read, rejected: rejects.length, invalidPlace, lostDropoffs: lost, periods },
    rejects,
  };
}

async function countingOf(
  file: TripFile,
  options: ReadParams,
  standIn: string,
  context: TaskContext,
): Promise<Counting | undefined> {
  if (file.form === "text") {
    const lines = "select value from trips";
    const frames = await ask(file, `${lines} where trim(value) <> '' limit ${HEAD_LINES}`, context);
    const [header, ...head] = frames.flatMap((frame) => frame.values("value") as string[]).toArray();
    if (header === undefined) return undefined;
    const { positions, width } = await readHeader(header, options, standIn);
    const text = { header, head, plain: plainLine(positions, width) };
    return { query: linesQuery(lines, positions), hasDropoffs: "dropoff_datetime" in positions, text };
  }
  const [{ names, columns }] = await ask(file, "select * from trips limit 0", context);
  const { positions } = await readHeader(
    names.map((name) => `"${name.replaceAll('"', '""')}"`).join(),
    options,
    standIn,
  );
  const found = Object.entries(positions).map(([name, at]) => (
    { name: name as TripColumn, type: columns[names[at]], cell: `\`${names[at].replaceAll("`", "``")}\`` }
  ));
  const hasDropoffs = "dropoff_datetime" in positions;
  if (found.every(({ name, type }) => (isTime(name) ? /^(timestamp|date)/ : /^(u?int|float|decimal)/).test(type))) {
    return { query: typedQuery(Object.fromEntries(found.map(({ name, cell }) => [name, cell]))), hasDropoffs };
  }
  // The oldest Parquet files hold their times as text.
  const fields = found.map(({ cell }) => `'"' || replace(coalesce(cast(${cell} as string), ''), '"', '""') || '"'`);
  const inOrder = Object.fromEntries(found.map(({ name }, at) => [name, at]));
  const text = { header: found.map(({ name }) => name).join(), head: [], plain: plainLine(inOrder, found.length) };
  return { query: linesQuery(`select concat_ws(',', ${fields}) as value from trips`, inOrder), hasDropoffs, text };
}

async function ask(
  { spark, path, form }: TripFile,
  query: string,
  context: TaskContext,
  { plain, slashed }: { plain?: string; slashed?: string } = {},
): Promise<IteratorObject<Frame>> {
  const text = value(z.string().optional());
  const inputs = { trips: form === "local" ? source() : sparkFiles(), plain: text, slashed: text };
  const trips = form === "local" ? path : plainFiles(path.replace(/[\\*?[\]{}]/g, "\\$&"), form);
  const result = await sql({ spark, inputs, output: table(), query }).run({ trips, plain, slashed }, context);
  return Iterator.from(result as Iterable<Frame>);
}

/** With nothing left to tell from their names, a query need not wait for the list of these files. */
export function plainFiles(path: string, format: string): z.output<ReturnType<typeof sparkFiles>["schema"]> {
  return { path, format, options: { recursiveFileLookup: "true" } };
}

function addResult(frame: Frame, totals: Totals, odd: OddLine[]): void {
  const [hours, districts, pickups, dropoffs] = ["hour", "district", "pickups", "dropoffs"]
    .map((name) => frame.numbers(name));
  const [lines, positions] = [frame.values("line"), frame.values("position")];
  for (let row = 0; row < frame.numRows; row++) {
    if (lines[row] !== null) {
      odd.push({ line: lines[row] as string, position: Number(positions[row]) });
      continue;
    }
    totals.read += pickups[row];
    if (districts[row] === NO_DISTRICT) {
      totals.invalidPlace += pickups[row];
      totals.lostDropoffs += dropoffs[row];
    } else if (!Number.isNaN(hours[row])) totals.counts.add(hours[row], districts[row], pickups[row], dropoffs[row]);
  }
}
