import { mix32 } from "../../../base/random.ts";
import { type ColumnShares, countedShares, numberShares } from "../../../ml/prepare/pruning.ts";
import { plainTypeOf, vectorOf } from "../../../table/frame.ts";
import type { Table } from "../../../table/table.ts";
import { NULL_CODE, type TextVector } from "../../../table/vector.ts";

/** Text is counted by its codes, or else by its hashes, so that millions of ids never become strings. */
export function sharesOf(rows: Table, name: string): ColumnShares {
  if ((plainTypeOf(rows, name) ?? "string") !== "string") return numberShares(rows.numbers(name));
  const counts = countCodes(rows, name);
  return counts ? countedShares(counts, rows.numRows) : numberShares(hashesOf(rows, name));
}

/** None unless the whole column has one dictionary. */
function countCodes(rows: Table, name: string): Int32Array | undefined {
  let [dictionary, counts]: [TextVector["levels"] | undefined, Int32Array] = [undefined, new Int32Array(1)];
  for (const batch of rows.batches()) {
    const { values, levels } = vectorOf(batch, name) as TextVector;
    if (!dictionary) [dictionary, counts] = [levels, new Int32Array(levels.length + 1)];
    if (levels !== dictionary || !levels.distinct) return undefined;
    addCodes(counts, values);
  }
  return counts.subarray(1);
}

/** Shifted by one, so that a null needs no branch. */
function addCodes(counts: Int32Array, codes: Int32Array): void {
  for (let row = 0; row < codes.length; row++) counts[codes[row] - NULL_CODE]++;
}

/** Of 53 bits: among ten million ids, the chance that any two share one is 1 in 200. NaN for a null. */
function hashesOf(rows: Table, name: string): Float64Array {
  const hashes = new Float64Array(rows.numRows);
  let start = 0;
  for (const batch of rows.batches()) {
    hashTexts(vectorOf(batch, name) as TextVector, hashes.subarray(start, start += batch.numRows));
  }
  return hashes;
}

function hashTexts({ values, levels: { bytes, offsets } }: TextVector, hashes: Float64Array): void {
  for (let row = 0; row < values.length; row++) {
    if (values[row] === NULL_CODE) {
      hashes[row] = NaN;
      continue;
    }
    let low = 1, high = 2;
    for (let at = offsets[values[row]], end = offsets[values[row] + 1]; at < end; at++) {
      low = mix32(low + bytes[at] | 0) | 0;
      high = Math.imul(high, 0x9e3779b1) ^ low;
    }
    hashes[row] = (mix32(high) >>> 11) * 2 ** 32 + (low >>> 0);
  }
}
