/** One column of a batch: its distinct texts, and a code for each row. */
import { clearDictionary, codeOf, Dictionary, dictionaryOf, freeDictionary, push } from "../texts/dictionary";
import { BLOCK, keyOf } from "../texts/keys";

/** Clearing more would cost a small batch more than filling it did. */
const MOST_SLOTS_A_ROW = 256;

/** lib/read/text-column.ts reads the first word. */
@unmanaged
export class Column {
  texts!: Dictionary;
  /** Each has two bytes, and holds a code plus one. */
  rows: usize;
  rowRoom: i32;
  /** Whether texts are no longer looked up, since hardly one repeats. */
  isUnique: bool;
}

export function columnOf(isEmptyNull: bool): Column {
  const column = new Column();
  column.texts = dictionaryOf(isEmptyNull);
  column.rows = heap.alloc(0);
  return column;
}

/** Readies it for the next batch, which will likely need as much room as these `rows` did. */
export function clearColumn(column: Column, rows: i32): void {
  const texts = column.texts;
  if (1 << texts.slotBits <= MOST_SLOTS_A_ROW * rows) clearDictionary(texts);
  else {
    column.texts = dictionaryOf(texts.isEmptyNull);
    freeDictionary(texts);
  }
  column.isUnique = false;
  memory.fill(column.rows, 0, 2 * rows);
}

export function freeColumn(column: Column): void {
  freeDictionary(column.texts);
  heap.free(column.rows);
  heap.free(changetype<usize>(column));
}

/** New rows are null. */
export function reserveRows(column: Column, rows: i32): void {
  if (rows <= column.rowRoom) return;
  column.rows = heap.realloc(column.rows, 2 * rows + BLOCK);
  memory.fill(column.rows + 2 * column.rowRoom, 0, 2 * (rows - column.rowRoom));
  column.rowRoom = rows;
}

export function setField(column: Column, row: i32, start: usize, length: i32): void {
  const texts = column.texts;
  const code = column.isUnique ? push(texts, start, length) : codeOf(texts, keyOf(start, length), start, length);
  store<u16>(column.rows + 2 * row, code + 1);
}

/**
 * Writes the codes of the first rows with `width` bytes each, and up to two blocks too many. A row cannot hold the
 * 65,536th text, but where each row has a text of its own the codes are not asked for.
 */
export function copyCodes(column: Column, count: i32, width: i32, to: usize): void {
  const one = i16x8.splat(1);
  for (let from = column.rows, end = from + 2 * count; from < end; from += BLOCK, to += 8 * width) {
    const rows = v128.load(from);
    if (width == 4) {
      v128.store(to, i32x4.sub(i32x4.extend_low_i16x8_u(rows), i32x4.splat(1)));
      v128.store(to, i32x4.sub(i32x4.extend_high_i16x8_u(rows), i32x4.splat(1)), BLOCK);
    } else v128.store(to, width == 2 ? i16x8.sub(rows, one) : i8x16.narrow_i16x8_s(i16x8.sub(rows, one), one));
  }
}
