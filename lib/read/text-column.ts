import { codeArrayFor } from "../table/building/spool.ts";
import type { CodeArray } from "../table/reshape.ts";
import { kernel, memory, newScratch } from "./kernel.ts";
import type { CodedText } from "./text-piece.ts";

const [field, codeRoom] = [newScratch(), newScratch()];
/** For the columns of a read that failed. */
const abandoned = new FinalizationRegistry(kernel.freeColumn);

/** The fields of one column in a batch, as codes and distinct texts. It lives in the kernel's memory. */
export class TextColumn {
  /** By position, the last that were set aside. The next file or segment will likely need as much room as they have. */
  static #spare: (TextColumn | undefined)[] = [];
  readonly #pointer: number;

  private constructor(readonly isEmptyNull: boolean) {
    abandoned.register(this, this.#pointer = kernel.columnOf(isEmptyNull) >>> 0, this);
  }

  /** A typed format has empty texts besides its nulls. A row that is never set is null. */
  static at(position: number, isEmptyNull: boolean, rows: number): TextColumn {
    const spare = TextColumn.#spare[position];
    const column = spare?.isEmptyNull === isEmptyNull ? spare : new TextColumn(isEmptyNull);
    if (column === spare) TextColumn.#spare[position] = undefined;
    column.reserve(rows);
    return column;
  }

  /** Their rows must have been taken. */
  static setAside(columns: (TextColumn | undefined)[]): void {
    for (const column of TextColumn.#spare) if (column) column.#free();
    TextColumn.#spare = columns;
  }

  reserve(rows: number): void {
    kernel.reserveRows(this.#pointer, rows);
  }

  set(row: number, text: string): void {
    const size = field.write(text);
    kernel.setField(this.#pointer, row, field.pointer, size);
  }

  /** Takes a field from each of `count` scanned rows. `marks` is the first one's, and they lie `stride` bytes apart. */
  setScanned(row: number, count: number, marks: number, stride: number): void {
    kernel.encodeFields(this.#pointer, row, count, marks, stride);
  }

  /** Gives the rows, unless all are null, and starts on the next batch. */
  take(rows: number): CodedText | undefined {
    const [dictionary] = new Uint32Array(memory.buffer, this.#pointer, 1);
    const [count, offsetsAt, bytesAt] = new Uint32Array(memory.buffer, dictionary, 3);
    const offsets = new Int32Array(memory.buffer, offsetsAt, count + 1).slice();
    const bytes = new Uint8Array(memory.buffer, bytesAt, offsets[count]).slice();
    const codes = count > 0 && count < rows ? this.#codes(rows, count) : undefined;
    kernel.clearColumn(this.#pointer, rows);
    return count > 0 ? { bytes, offsets, codes } : undefined;
  }

  #free(): void {
    abandoned.unregister(this);
    kernel.freeColumn(this.#pointer);
  }

  #codes(rows: number, levels: number): CodeArray {
    const Codes = codeArrayFor(levels);
    const { buffer } = codeRoom.reserve(rows * Codes.BYTES_PER_ELEMENT);
    kernel.copyCodes(this.#pointer, rows, Codes.BYTES_PER_ELEMENT, codeRoom.pointer);
    return new Codes(buffer as ArrayBuffer, codeRoom.pointer, rows).slice();
  }
}
