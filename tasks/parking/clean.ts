import { findRepeats, type Frame, type Table, table, task, type TaskContext, value } from "quiver";
import { countOf, formatCount, listNames } from "quiver/text";
import { z } from "zod";
import { byLevel } from "./by-level.ts";
import { absentColumn, COUNTY, SUMMONS } from "./columns.ts";
import { COUNTIES, countyOf } from "./counties.ts";

const NO_COUNTY = -1;

/** `read` includes `rejected`. What is left after taking away the other three is the tickets with a county. */
const countsSchema = z.object({ read: z.int(), rejected: z.int(), duplicates: z.int(), unlabelled: z.int() });

/** Removes repeated summons numbers, keeping the first, and gives each county one spelling. No county is null. */
export const clean = task({
  inputs: { raw: table(), rejects: table() },
  output: {
    tickets: table({ [SUMMONS]: "string", [COUNTY]: "string" }, { view: true }),
    counts: value(countsSchema),
  },
  run({ raw, rejects }, context) {
    const repeats = SUMMONS in raw.columns
      ? findRepeats(raw, SUMMONS)
      : { isRepeat: new Uint8Array(raw.numRows), count: 0, unidentified: raw.numRows };
    const { counties, unlabelled, unknown } = mergeCounties(raw, repeats.isRepeat);
    const rejected = rejects.numRows;
    const counts = { read: raw.numRows + rejected, rejected, duplicates: repeats.count, unlabelled };
    context.note(
      `Read ${countOf(counts.read, "row")}: ${formatCount(rejected)} rejected, ${formatCount(repeats.count)} removed ` +
        `as repeats, and ${countOf(raw.numRows - repeats.count, "ticket")} left, ` +
        `${formatCount(unlabelled)} of them without a county.`,
    );
    if (repeats.unidentified > 0) {
      context.note(
        `Kept ${countOf(repeats.unidentified, "row")} without checking for repeats: ` +
          "the summons number is missing, or was rounded by a spreadsheet.",
      );
    }
    if (!(COUNTY in raw.columns)) context.note(`There are no counties: ${absentColumn(COUNTY, raw)}`);
    if (unknown.size > 0) context.note(`These name no county, and count as none: ${listNames([...unknown], 10)}.`);
    return { tickets: cleanBatches(raw, repeats.isRepeat, counties, context), counts };
  },
});

/** Each row's index in `COUNTIES`. */
function mergeCounties(
  raw: Table,
  isRepeat: Uint8Array,
): { counties: Int8Array; unlabelled: number; unknown: Set<string> } {
  const counties = new Int8Array(raw.numRows).fill(NO_COUNTY);
  const unknown = new Set<string>();
  const countiesIn = byLevel(COUNTY, NO_COUNTY, (spelling) => {
    const county = countyOf(spelling);
    if (!county) unknown.add(spelling);
    return county ? COUNTIES.indexOf(county) : NO_COUNTY;
  });
  let start = 0;
  for (const batch of COUNTY in raw.columns ? raw.batches() : []) {
    counties.set(countiesIn(batch), start);
    start += batch.numRows;
  }
  return { counties, unlabelled: countUnlabelled(counties, isRepeat), unknown };
}

function countUnlabelled(counties: Int8Array, isRepeat: Uint8Array): number {
  let count = 0;
  for (let row = -1; (row = counties.indexOf(NO_COUNTY, row + 1)) >= 0;) count += 1 - isRepeat[row];
  return count;
}

function* cleanBatches(raw: Table, isRepeat: Uint8Array, counties: Int8Array, context: TaskContext): Generator<Frame> {
  let start = 0;
  for (const batch of raw.batches()) {
    const end = start + batch.numRows;
    const repeated = isRepeat.subarray(start, end);
    const county = { codes: counties.subarray(start, end), levels: COUNTIES };
    const numbered = SUMMONS in raw.columns ? batch : batch.with({ [SUMMONS]: new Array(batch.numRows).fill(null) });
    yield numbered.with({ [COUNTY]: county }).filter((row) => !repeated[row]);
    context.progress(start = end, raw.numRows, "rows");
  }
}
