import { Strings } from "../table/strings.ts";
import type { TextVector } from "../table/vector.ts";
import { kernel, memory, Scratch } from "./kernel.ts";

const encoder = new TextEncoder();
const field = new Scratch();
/** For the columns of a read that failed. */
const abandoned = new FinalizationRegistry(kernel.freeColumn);

/** The fields of one column in a batch, as codes and distinct texts. It lives in the kernel's memory. */
export class TextColumn implements Disposable {
  readonly #pointer: number;

  /** A typed format has empty texts besides its nulls. A row that is never set is null. */
  constructor(isEmptyNull: boolean, rows: number) {
    abandoned.register(this, this.#pointer = kernel.columnOf(isEmptyNull) >>> 0, this);
    this.reserve(rows);
  }

  reserve(rows: number): void {
    kernel.reserveRows(this.#pointer, rows);
  }

  set(row: number, text: string): void {
    const bytes = field.reserve(3 * text.length);
    let size = 0;
    while (size < text.length && text.charCodeAt(size) < 0x80) bytes[size] = text.charCodeAt(size++);
    if (size < text.length) size = encoder.encodeInto(text, bytes).written;
    kernel.setField(this.#pointer, row, field.pointer, size);
  }

  /** Takes a field from each of `count` scanned rows. `marks` is the first one's, and they lie `stride` bytes apart. */
  setScanned(row: number, count: number, marks: number, stride: number): void {
    kernel.encodeFields(this.#pointer, row, count, marks, stride);
  }

  /** Gives the rows, unless all are null, and starts on the next batch. */
  take(rows: number): TextVector | undefined {
    const { buffer } = memory;
    const [count, offsetsAt, bytesAt, codesAt] = new Uint32Array(buffer, this.#pointer, 4);
    const offsets = new Int32Array(buffer, offsetsAt, count + 1).slice();
    const levels = new Strings(new Uint8Array(buffer, bytesAt, offsets[count]).slice(), offsets);
    const values = count === 0 ? undefined : new Int32Array(buffer, codesAt, rows).slice();
    kernel.clearColumn(this.#pointer);
    return values && { type: "string", values, levels };
  }

  [Symbol.dispose](): void {
    if (abandoned.unregister(this)) kernel.freeColumn(this.#pointer);
  }
}
