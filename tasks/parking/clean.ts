import { findRepeats, type Frame, list, optional, type Table, table, task, type TaskContext, value } from "quiver";
import { countOf, formatCount, listNames } from "quiver/text";
import { z } from "zod";
import { absentColumn, apiName, COUNTY, PUBLISHED_COLUMNS, SUMMONS } from "./columns.ts";
import { COUNTIES, countyOf } from "./counties.ts";

const NO_COUNTY = -1;

/** `read` includes `rejected`. What is left after taking away the other three is the tickets with a county. */
const countsSchema = z.object({ read: z.int(), rejected: z.int(), duplicates: z.int(), unlabelled: z.int() });

/** Removes repeated summons numbers, keeping the first, and gives each county one spelling. No county is null. */
export const clean = task({
  /** Where `raw` has no columns, the tickets are in `files`. */
  inputs: { raw: table(), rejects: table(), files: optional(list(table())) },
  output: { tickets: table({ [SUMMONS]: "string", [COUNTY]: "string" }), counts: value(countsSchema) },
  run({ raw, rejects, files = [] }, context) {
    const parts = raw.names.length > 0 ? [raw] : files.filter(({ names }) => names.length > 0);
    const numRows = parts.reduce((sum, part) => sum + part.numRows, 0);
    const repeats = repeatsIn(parts, numRows);
    const { counties, unlabelled, unknown } = mergeCounties(parts, repeats.isRepeat);
    const rejected = rejects.numRows;
    const counts = { read: numRows + rejected, rejected, duplicates: repeats.count, unlabelled };
    context.note(
      `Read ${countOf(counts.read, "row")}: ${formatCount(rejected)} rejected, ${formatCount(repeats.count)} removed ` +
        `as repeats, and ${countOf(numRows - repeats.count, "ticket")} left, ` +
        `${formatCount(unlabelled)} of them without a county.`,
    );
    if (repeats.unidentified > 0) {
      context.note(
        `Kept ${countOf(repeats.unidentified, "row")} without checking for repeats: ` +
          "the summons number is missing, or was rounded by a spreadsheet.",
      );
    }
    if (!parts.some(({ columns }) => COUNTY in columns)) {
      context.note(`There are no counties: ${absentColumn(COUNTY, parts[0])}`);
    }
    if (unknown.size > 0) context.note(`These name no county, and count as none: ${listNames([...unknown], 10)}.`);
    return { tickets: cleanBatches(parts, repeats.isRepeat, counties, context), counts };
  },
});

/** No row of a part without summons numbers is a repeat. */
function repeatsIn(parts: Table[], numRows: number): ReturnType<typeof findRepeats> {
  const found = findRepeats(parts.filter(({ columns }) => SUMMONS in columns), SUMMONS);
  const isRepeat = new Uint8Array(numRows);
  let [from, to] = [0, 0];
  for (const part of parts) {
    if (SUMMONS in part.columns) isRepeat.set(found.isRepeat.subarray(from, from += part.numRows), to);
    to += part.numRows;
  }
  return { isRepeat, count: found.count, unidentified: found.unidentified + numRows - from };
}

/** Each row's index in `COUNTIES`. */
function mergeCounties(
  parts: Table[],
  isRepeat: Uint8Array,
): { counties: Int8Array; unlabelled: number; unknown: Set<string> } {
  const counties = new Int8Array(isRepeat.length).fill(NO_COUNTY);
  const unknown = new Set<string>();
  const indexOf = (spelling: string): number => {
    const county = countyOf(spelling);
    if (!county) unknown.add(spelling);
    return county ? COUNTIES.indexOf(county) : NO_COUNTY;
  };
  let start = 0;
  for (const batch of parts.values().flatMap((part) => part.batches())) {
    const { codes, levels } = COUNTY in batch.columns ? batch.categories(COUNTY) : { codes: [], levels: [] };
    const merged = levels.map(indexOf);
    for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) counties[start + row] = merged[codes[row]];
    start += batch.numRows;
  }
  let unlabelled = 0;
  for (let row = 0; row < counties.length; row++) if (counties[row] === NO_COUNTY && !isRepeat[row]) unlabelled++;
  return { counties, unlabelled, unknown };
}

function* cleanBatches(
  parts: Table[],
  isRepeat: Uint8Array,
  counties: Int8Array,
  context: TaskContext,
): Generator<Frame> {
  const names = new Set(parts.flatMap(({ names }) => names));
  const published = PUBLISHED_COLUMNS.map(apiName).filter((name) => names.has(name));
  const ordered = [...new Set([...published, ...names, SUMMONS, COUNTY])];
  let start = 0;
  for (const batch of parts.values().flatMap((part) => part.batches())) {
    const end = start + batch.numRows;
    const repeated = isRepeat.subarray(start, end);
    const nulls = { codes: new Int8Array(batch.numRows).fill(-1), levels: [] };
    const absent = Object.fromEntries(ordered.filter((name) => !(name in batch.columns)).map((name) => [name, nulls]));
    const whole = batch.with({ ...absent, [COUNTY]: { codes: counties.subarray(start, end), levels: COUNTIES } })
      .select(ordered);
    yield repeated.includes(1) ? whole.filter((row) => !repeated[row]) : whole;
    context.progress(start = end, isRepeat.length, "rows");
  }
}
