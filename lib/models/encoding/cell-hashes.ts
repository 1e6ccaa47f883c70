import { mix32 } from "../../base/random.ts";
import { type Frame, vectorOf } from "../../table/frame.ts";
import type { Strings } from "../../table/strings.ts";
import { isRoundedId } from "../../table/text/numbers.ts";
import { NULL_CODE, type TextVector } from "../../table/vector.ts";
import { CellMapper, rawColumn } from "./cells.ts";
import { categoryKey, numberIn } from "./values.ts";

// Changing a hash here moves rows between the sides of the hold-out, and voids the stored records of learned rows.

/** The hash of a missing cell. */
export const NO_HASH = 0;

const double = new Float64Array(1);
const halves = new Uint32Array(double.buffer);

function hashText(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = mix32(hash + text.charCodeAt(at));
  return hash;
}

function hashNumber(value: number): number {
  // Adding zero makes -0 into 0.
  double[0] = value + 0;
  return mix32(mix32(halves[0] + 1) + halves[1]);
}

function hashValue(text: string): number {
  const key = categoryKey(text);
  if (key === undefined) return NO_HASH;
  const number = numberIn(key);
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER ? hashNumber(number) : hashText(key);
}

/** Hashes cells so that case, padding, and whether a number was read as text make no difference. */
export function cellHasher(): (rows: Frame, column: string) => Uint32Array {
  const mapper = new CellMapper({ missing: NO_HASH, text: hashValue, number: hashNumber, moment: hashNumber });
  return (rows, column) => mapper.map(rawColumn(rows, column), new Uint32Array(rows.numRows));
}

/** Hashes ids. One that a spreadsheet has rounded counts as missing. */
export function idHasher(): (rows: Frame, column: string) => Uint32Array {
  const text = (id: string): number => isRoundedId(id) ? NO_HASH : hashText(categoryKey(id) ?? "");
  const mapper = new CellMapper({ missing: NO_HASH, text });
  const known = new WeakMap<Strings, Uint32Array>();
  return (rows, column) => {
    const hashes = new Uint32Array(rows.numRows);
    if (rows.columns[column] !== "string") return mapper.map(rawColumn(rows, column), hashes);
    const { values, levels } = vectorOf(rows, column) as TextVector;
    const ofLevel = known.get(levels) ?? new Uint32Array(levels.length);
    known.set(levels, ofLevel);
    for (let row = 0; row < values.length; row++) {
      const level = values[row];
      if (level !== NULL_CODE) hashes[row] = ofLevel[level] ||= hashDigits(levels, level) || text(levels.at(level));
    }
    return hashes;
  };
}

/** What `hashText` gives a plain whole number, which is its own key, without making a string. Other text has none. */
function hashDigits({ bytes, offsets }: Strings, level: number): number {
  let hash = NO_HASH;
  if (bytes[offsets[level]] === 0x30) return NO_HASH;
  for (let at = offsets[level]; at < offsets[level + 1]; at++) {
    if (bytes[at] < 0x30 || bytes[at] > 0x39) return NO_HASH;
    hash = mix32(hash + bytes[at]) | 0;
  }
  return hash;
}

/** Adds a column's cells to their rows' hashes. The order of columns does not matter, nor does an empty one. */
export function addCells(rowHashes: Uint32Array, cells: Uint32Array, columnKey: string): void {
  const salt = hashText(columnKey);
  for (let row = 0; row < cells.length; row++) if (cells[row] !== NO_HASH) rowHashes[row] += mix32(cells[row] ^ salt);
}
