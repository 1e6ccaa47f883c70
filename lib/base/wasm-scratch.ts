import { bytesOf } from "./formats/bytes.ts";

/** The loops read and write a little past the end of what they are given. */
const SPARE_BYTES = 128;
const encoder = new TextEncoder();

interface Heap {
  allocate(size: number): number;
  free(pointer: number): void;
}

/** Room in a kernel's memory for one thing at a time. */
export class Scratch {
  bytes: Uint8Array = new Uint8Array();
  pointer = 0;

  constructor(readonly memory: WebAssembly.Memory, readonly heap: Heap) {}

  /** What it held is lost if it has to grow. */
  reserve(size: number): Uint8Array {
    if (size + SPARE_BYTES <= this.bytes.length) return this.bytes;
    const room = Math.ceil(1.25 * size) + SPARE_BYTES;
    this.heap.free(this.pointer);
    this.pointer = this.heap.allocate(room) >>> 0;
    return this.bytes = new Uint8Array(this.memory.buffer, this.pointer, room);
  }

  /** Returns where the copy is. */
  copy(array: ArrayBufferView): number {
    // V8 copies to shared memory by the byte unless both sides are aligned alike.
    const start = array.byteOffset & 7;
    this.reserve(start + array.byteLength).set(bytesOf(array), start);
    return this.pointer + start;
  }

  words(count: number): Int32Array {
    return new Int32Array(this.reserve(4 * count).buffer, this.pointer, count);
  }

  /** Puts a text here as UTF-8 with a zero after it, and returns its size. */
  write(text: string): number {
    const bytes = this.reserve(3 * text.length);
    let size = 0;
    while (size < text.length && text.charCodeAt(size) < 0x80) bytes[size] = text.charCodeAt(size++);
    if (size < text.length) size = encoder.encodeInto(text, bytes).written;
    bytes[size] = 0;
    return size;
  }
}
