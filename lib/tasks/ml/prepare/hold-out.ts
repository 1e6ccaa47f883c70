import { QuiverError } from "quiver";
import { countOf, formatCount } from "../../../base/text/units.ts";
import { latestHoldout } from "../../../ml/splits.ts";
import { rowsWhere } from "../../../table/reshape.ts";
import type { Frame, Table } from "../../../table/table.ts";
import type { RunOf } from "../../late.ts";
import { hasLabelIn } from "../label.ts";
import type { holdOut } from "./tasks.ts";
import { rowKeys } from "./row-keys.ts";
import { timesOf } from "../times.ts";

const FEWEST_ROWS = 10;
const [UNLABELLED, TRAIN, TEST] = [0, 1, 2];

export const run: RunOf<typeof holdOut> = ({ rows, label, share, id, latestBy }, { note }) => {
  const labelled = rowsWhere(rows.numRows, hasLabelIn(rows, label));
  if (labelled.length < FEWEST_ROWS) {
    const wayOut = labelled.length === 0 && rows.numRows > 0
      ? `If another column holds it, add --columns <name>=${label.column}.`
      : "Give more rows.";
    throw new QuiverError(
      `Training needs at least ${FEWEST_ROWS} rows with a value in "${label.column}", but found ` +
        `${labelled.length} among ${countOf(rows.numRows, "row")}. ${wayOut}`,
    );
  }
  const test = latestBy
    ? newest(rows, labelled, latestBy, share)
    : hashed(rowKeys(rows, label.column, id), labelled, share);
  const sides = new Uint8Array(rows.numRows).fill(UNLABELLED);
  for (const row of labelled) sides[row] = TRAIN;
  for (const row of test) sides[row] = TEST;
  const counts = {
    unlabelled: rows.numRows - labelled.length,
    train: labelled.length - test.length,
    test: test.length,
  };
  const how = latestBy ? `the newest by ${latestBy}` : `by a hash of ${id ?? "the row's values"}`;
  note(
    `Training on ${countOf(counts.train, "row")} and holding out ${formatCount(counts.test)}, ${how}.` +
      (counts.unlabelled > 0 ? ` Left out ${countOf(counts.unlabelled, "row")} without a label.` : ""),
  );
  return { train: side(rows, sides, TRAIN), test: side(rows, sides, TEST), counts, rule: `${share}, ${how}` };
};

/** A row without a time is never among the newest. */
function newest(rows: Table, labelled: Int32Array, column: string, share: number): Int32Array {
  return latestHoldout(labelled, timesOf(rows, column), share).test;
}

/** No seed enters the hash, so a row stays on its side whatever else changes. */
function hashed(hashes: Uint32Array, labelled: Int32Array, share: number): Int32Array {
  const limit = share * 2 ** 32;
  const test = labelled.filter((row) => hashes[row] < limit);
  if (test.length > 0 && test.length < labelled.length) return test;
  // A handful of rows can all fall on one side.
  return labelled.toSorted((a, b) => hashes[a] - hashes[b]).slice(0, Math.max(1, Math.floor(labelled.length * share)));
}

function* side(rows: Table, sides: Uint8Array, wanted: number): Generator<Frame> {
  let start = 0;
  for (const batch of rows.batches()) {
    const ofBatch = sides.subarray(start, start += batch.numRows);
    yield batch.filter((row) => ofBatch[row] === wanted);
  }
}
