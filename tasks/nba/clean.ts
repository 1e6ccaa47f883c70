import { type Categories, QuiverError, type Table, table, task, value } from "quiver";
import { countOf, nameKey } from "quiver/text";
import { z } from "zod";
import { LOG_COLUMNS, MEASURES, OUTCOMES, SHOT_COLUMNS } from "./columns.ts";

const OUTLIER_DEVIATIONS = 3;
const MADE = /^(made( shot)?|make|hit|true|yes|1(\.0+)?)$/i;
const MISSED = /^(missed( shot)?|miss|false|no|0(\.0+)?)$/i;

/** Keeps the shots that have a player, an outcome and all three measures, and counts the others. */
export const cleanShots = task({
  inputs: { log: table(LOG_COLUMNS), removeOutliers: value(z.boolean()) },
  output: {
    table: table(SHOT_COLUMNS),
    counts: value(z.object({ kept: z.int(), incomplete: z.int(), outliers: z.int() })),
  },
  run({ log, removeOutliers }, { note }) {
    if (log.numRows === 0) throw new QuiverError("The shot log has no shots. Check --source.");
    const players = withOneSpelling(log.categories("player_name"));
    const made = outcomesOf(log);
    const measures = MEASURES.map((name) => log.numbers(name));
    const complete = new Int32Array(log.numRows).map((_, row) => row).filter((row) =>
      players.codes[row] >= 0 && made[row] !== null &&
      measures.every((values) => values[row] >= 0 && values[row] < Infinity)
    );
    const needs = "a player, an outcome (made or missed, 1 or 0), and distances and a shot clock of 0 or more";
    if (complete.length === 0) throw new QuiverError(`No shot of ${log.numRows} has ${needs}. Check --source.`);
    const kept = removeOutliers ? withoutOutliers(measures, complete) : complete;

    const counts = {
      kept: kept.length,
      incomplete: log.numRows - complete.length,
      outliers: complete.length - kept.length,
    };
    if (counts.incomplete > 0) note(`Removed ${countOf(counts.incomplete, "incomplete shot")}: each needs ${needs}.`);
    if (removeOutliers) {
      note(
        `Removed ${countOf(counts.outliers, "outlier")}, over ${OUTLIER_DEVIATIONS} standard deviations from a mean.`,
      );
    }
    return { table: log.select(MEASURES).with({ player_name: players, made }).take(kept), counts };
  },
});

/** Each player keeps the first spelling of their name. */
function withOneSpelling({ codes, levels }: Categories): Categories {
  const firstCodes = new Map<string, number>();
  const merged = levels.map(nameKey).map((key, code) => firstCodes.get(key) ?? (firstCodes.set(key, code), code));
  return { codes: codes.map((code) => merged[code] ?? -1), levels };
}

function outcomesOf(log: Table): (boolean | null)[] {
  const columns = OUTCOMES.filter((name) => Object.hasOwn(log.columns, name)).map((name) => {
    const { codes, levels } = log.categories(name);
    return { codes, meanings: levels.map((text) => MADE.test(text) || (MISSED.test(text) ? false : null)) };
  });
  if (columns.length === 0) {
    throw new QuiverError(
      'The shot log has no column "shot_result" or "fgm" to tell which shots were made. ' +
        "Name yours with --columns yours=shot_result.",
    );
  }
  return Array.from(
    { length: log.numRows },
    (_, row) =>
      columns.reduce<boolean | null>((found, { codes, meanings }) => found ?? meanings[codes[row]] ?? null, null),
  );
}

function withoutOutliers(measures: Float64Array[], rows: Int32Array): Int32Array {
  const tests = measures.map((values) => {
    const meanOf = (of: (value: number) => number): number =>
      rows.reduce((sum, row) => sum + of(values[row]), 0) / rows.length;
    const mean = meanOf((value) => value);
    const variance = meanOf((value) => (value - mean) ** 2);
    return (row: number): boolean => (values[row] - mean) ** 2 <= OUTLIER_DEVIATIONS ** 2 * variance;
  });
  return rows.filter((row) => tests.every((isUsual) => isUsual(row)));
}
