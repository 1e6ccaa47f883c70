import { aligned } from "../../base/formats/bytes.ts";

interface ArrayType<Items> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): unknown;
  new (buffer: ArrayBuffer, start: number, length: number): unknown;
  readonly prototype: Items;
}

/** Memory for the buffers of one record batch after the other. Fresh memory would cost more than filling it does. */
export class BatchRoom {
  #bytes = new Uint8Array();
  #used = 0;

  /** An array of zeros, valid until the room is cleared. */
  take<Items>(type: ArrayType<Items>, length: number): Items {
    const start = this.#used;
    this.#used += aligned(length * type.BYTES_PER_ELEMENT);
    return (this.#used <= this.#bytes.length ? new type(this.#bytes.buffer, start, length) : new type(length)) as Items;
  }

  copy(bytes: Uint8Array): Uint8Array {
    const copy = this.take(Uint8Array, bytes.length);
    copy.set(bytes);
    return copy;
  }

  clear(): void {
    if (this.#used > this.#bytes.length) this.#bytes = new Uint8Array(Math.ceil(1.25 * this.#used));
    else this.#bytes.fill(0, 0, this.#used);
    this.#used = 0;
  }
}
