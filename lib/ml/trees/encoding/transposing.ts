import { viewOf } from "../arrays.ts";
import type { TrainingMatrix } from "./matrix.ts";

/** They stay in the first cache while each of their slots is read. */
const BLOCK_ROWS = 256;

/** Copies the rows from `start` to `end` into `transposed`, if there is one. */
export function transpose({ bytes, width, transposed }: TrainingMatrix, start: number, end: number): void {
  if (transposed.length === 0) return;
  const [rows, tiledRows, tiledSlots] = [bytes.length / width, end - (end - start) % 4, width - width % 4];
  const [from, to] = [viewOf(bytes), viewOf(transposed)];
  for (let first = start; first < end; first += BLOCK_ROWS) {
    const last = Math.min(end, first + BLOCK_ROWS), lastTiled = Math.min(last, tiledRows);
    for (let slot = 0; slot < tiledSlots; slot += 4) moveTiles(from, to, width, rows, slot, first, lastTiled);
    for (let slot = last > lastTiled ? 0 : tiledSlots; slot < width; slot++) {
      for (let row = slot < tiledSlots ? lastTiled : first; row < last; row++) {
        transposed[slot * rows + row] = bytes[row * width + slot];
      }
    }
  }
}

/** Four slots of four rows are four words, which trade first their bytes and then their halves. */
function moveTiles(
  from: DataView,
  to: DataView,
  width: number,
  rows: number,
  slot: number,
  row: number,
  end: number,
): void {
  for (let at = row * width + slot, into = slot * rows + row; row < end; row += 4, at += 4 * width, into += 4) {
    const a = from.getInt32(at, true), b = from.getInt32(at + width, true);
    const c = from.getInt32(at + 2 * width, true), d = from.getInt32(at + 3 * width, true);
    const evenAB = a & 0x00ff00ff | (b & 0x00ff00ff) << 8, oddAB = a >> 8 & 0x00ff00ff | b & ~0x00ff00ff;
    const evenCD = c & 0x00ff00ff | (d & 0x00ff00ff) << 8, oddCD = c >> 8 & 0x00ff00ff | d & ~0x00ff00ff;
    to.setInt32(into, evenAB & 0xffff | evenCD << 16, true);
    to.setInt32(into + rows, oddAB & 0xffff | oddCD << 16, true);
    to.setInt32(into + 2 * rows, evenAB >>> 16 | evenCD & ~0xffff, true);
    to.setInt32(into + 3 * rows, oddAB >>> 16 | oddCD & ~0xffff, true);
  }
}
