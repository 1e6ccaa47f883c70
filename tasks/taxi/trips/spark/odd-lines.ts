import { QuiverError, readFiles, type ReadParams, type TaskContext, USUAL_MAX_REJECTS } from "quiver";
import { countOf, formatCount, formatPercent, nameKey } from "quiver/text";
import { addTrips, type Faults, readingOfTrips } from "../count.ts";
import type { HourlyCounts } from "../counts.ts";
import { TRIP_COLUMNS } from "../layouts.ts";

const PICKUP_TIMES = ["pickup_datetime", ...TRIP_COLUMNS.pickup_datetime.aliases].map(nameKey);

export interface OddLine {
  readonly line: string;
  readonly position: number;
}

export interface Totals extends Faults {
  readonly counts: HourlyCounts;
  read: number;
}

interface Reject {
  readonly file: string;
  readonly line: null;
  readonly reason: string;
}

/** Reads the lines that the cluster sent back, and returns those that it rejects. Their line numbers are not known. */
export async function addOddLines(
  odd: readonly OddLine[],
  { header, head, plain }: { header: string; head: readonly string[]; plain: string },
  totals: Totals,
  { standIn, name, ...options }: ReadParams & { standIn: string; name: string },
  context: TaskContext,
): Promise<Reject[]> {
  const lines = odd.toSorted((a, b) => a.position - b.position).map(({ line }) => line).filter((line) =>
    line !== header
  );
  if (lines.length === 0) return [];
  const keysOf = (line: string): string[] => line.split(",").map(nameKey);
  if (
    lines.some((line) =>
      keysOf(line).some((key) => PICKUP_TIMES.includes(key)) && `${keysOf(line)}` !== `${keysOf(header)}`
    )
  ) {
    throw new QuiverError(
      `${name} has two different headers. Give each layout a file of its own, or run without --spark.`,
    );
  }
  // Below some plain lines the reader takes them as it would in the whole file. The cluster has counted those.
  const lead = [header, ...head.filter((line) => RegExp(plain).test(line))];
  const read = (rows: readonly string[]): ReturnType<typeof readFiles> => {
    Deno.writeTextFileSync(standIn, `${rows.join("\n")}\n`);
    const settled = {
      dateOrder: options.dateOrder ?? "mdy",
      headerLine: 1,
      delimiter: ",",
      decimal: ".",
      maxRejects: 1,
    } as const;
    return readFiles(standIn, readingOfTrips({ ...options, ...settled }));
  };
  const [before, whole] = [await read(lead), await read([...lead, ...lines])];
  addTrips(whole.table.slice(before.table.numRows), totals.counts, totals);
  totals.read += whole.counts.read - before.counts.read;
  const reasons = whole.rejects.values("reason").slice(before.counts.rejected) as string[];
  context.log(`Quiver's reader took ${countOf(lines.length, "line")} of ${name} that the cluster could not.`);
  if (reasons.length === 0) return [];
  const { maxRejects = USUAL_MAX_REJECTS } = options;
  const tally = `${formatCount(reasons.length)} of ${countOf(totals.read, "row")} of ${name}`;
  const isSpared = reasons.length === 1 && totals.read > 1 && maxRejects === USUAL_MAX_REJECTS;
  if (!isSpared && reasons.length > maxRejects * totals.read) {
    throw new QuiverError(
      `Could not read ${tally}, which is over the ${formatPercent(maxRejects)} allowed. The first: ${reasons[0]}. ` +
        "Fix the file, give --date-order dmy if its days come first, or raise --max-rejects.",
    );
  }
  context.note(`Rejected ${tally}. The first: ${reasons[0]}.`);
  return reasons.map((reason) => ({ file: name, line: null, reason }));
}
