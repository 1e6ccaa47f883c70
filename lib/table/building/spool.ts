import { bytesOf } from "../../base/formats/bytes.ts";
import { readAt, removeIfPresent, writeAll } from "../../base/files.ts";
import type { CodeArray, Piece } from "../reshape.ts";
import { Strings } from "../strings.ts";
import { type CodedVector, isCoded, type Vector } from "../vector.ts";

const MEMORY_BUDGET = 48 * 2 ** 20;

type Packed = Uint8Array | Int8Array | Int16Array | Int32Array | Float64Array | BigInt64Array;

/** Reads exactly `length` bytes into a buffer of their own, so that any typed array can view them. */
export function readBytes(path: string, position: number, length: number): Uint8Array<ArrayBuffer> {
  using file = Deno.openSync(path);
  const bytes = new Uint8Array(length);
  if (readAt(file, position, bytes).length < length) throw new Error(`${path} ends before byte ${position + length}`);
  return bytes;
}

/** The narrowest array that holds the codes of so many levels. */
export function codeArrayFor(levels: number): Int8ArrayConstructor | Int16ArrayConstructor | Int32ArrayConstructor {
  return levels <= 2 ** 7 ? Int8Array : levels <= 2 ** 15 ? Int16Array : Int32Array;
}

/** Keeps copies of arrays for a second pass: in memory up to a budget, then in a temporary file. */
export class Spool {
  #room: number;
  #path?: string;
  #fileSize = 0;

  constructor(memoryBudget: number = MEMORY_BUDGET) {
    this.#room = memoryBudget;
  }

  /** From now on, so many more bytes stay in memory. */
  setRoom(bytes: number): void {
    this.#room = bytes;
  }

  /** An array that `isOwn` is not copied, since nothing else will change it or its buffer. */
  keep<Kept extends Packed>(array: Kept, isOwn = false): () => Kept {
    const size = array.byteLength;
    if (size <= this.#room) {
      this.#room -= size;
      const copy = isOwn ? array : array.slice() as Kept;
      return () => copy;
    }
    const path = this.#path ??= Deno.makeTempFileSync({ suffix: ".spool" });
    const position = this.#fileSize;
    using file = Deno.openSync(path, { append: true });
    writeAll(file, bytesOf(array));
    this.#fileSize += size;
    return reader(path, position, size, array.constructor as new (buffer: ArrayBuffer) => Kept);
  }

  keepCodes(codes: CodeArray, levels: number): () => CodeArray {
    return this.keep<CodeArray>(new (codeArrayFor(levels))(codes), true);
  }

  keepCoded(type: CodedVector["type"], values: CodeArray, strings: Strings): Piece {
    const [codes, levels] = [this.keepCodes(values, strings.length), this.keepStrings(strings)];
    const load = (): Vector => ({ type, values: new Int32Array(codes()), levels: levels() }) as Vector;
    return { length: values.length, codes, levels, load };
  }

  keepStrings({ bytes, offsets, distinct }: Strings): () => Strings {
    return stringsReader(this.keep(bytes), this.keep(offsets), distinct);
  }

  keepVector(vector: Vector): Piece {
    const { length } = vector.values;
    if (isCoded(vector)) return this.keepCoded(vector.type, vector.values, vector.levels);
    if (vector.type === "int64") {
      const [values, valid] = [this.keep(vector.values), this.keep(vector.valid)];
      return { length, load: () => ({ type: "int64", values: values(), valid: valid() }) };
    }
    const [type, values, nans] = [vector.type, this.keep(vector.values), vector.nans && this.keep(vector.nans)];
    return { length, load: () => ({ type, values: values(), nans: nans?.() }) };
  }

  [Symbol.dispose](): void {
    if (this.#path) removeIfPresent(this.#path);
  }
}

function reader<Kept>(
  path: string,
  position: number,
  size: number,
  View: new (buffer: ArrayBuffer) => Kept,
): () => Kept {
  return () => new View(readBytes(path, position, size).buffer);
}

function stringsReader(bytes: () => Uint8Array, offsets: () => Int32Array, distinct: boolean): () => Strings {
  return () => new Strings(bytes(), offsets(), distinct);
}
