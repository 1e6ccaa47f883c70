import { ByteReader, ByteWriter } from "../types/packing.ts";
import { entryOf, type Shape, widthOf } from "../types/shape.ts";
import { shapeOf } from "../types/names.ts";
import { NULL_CODE, type PackedVector } from "../vector.ts";

/** One node of one record batch, ready to write. Null cells hold zeros, so that equal data gives equal bytes. */
export interface EncodedNode {
  readonly length: number;
  readonly nullCount: number;
  readonly buffers: readonly ArrayBufferView[];
}

export const NO_NULLS = new Uint8Array();

/** Lays packed values out as Arrow does: the column's node, then those inside it. */
export function encodePacked({ type, values, levels: { bytes, offsets } }: PackedVector): EncodedNode[] {
  const node = new NodeWriter(shapeOf(type));
  const from = new ByteReader(bytes);
  for (const code of values) {
    if (code === NULL_CODE) node.addNull();
    else {
      from.at = offsets[code];
      node.add(from);
    }
  }
  return node.finish();
}

class NodeWriter {
  #length = 0;
  #nullCount = 0;
  readonly #shape: Shape;
  readonly #width?: number;
  readonly #validity = new ByteWriter();
  readonly #offsets = new ByteWriter();
  readonly #data = new ByteWriter();
  readonly #children: readonly NodeWriter[];

  constructor(outer: Shape) {
    const shape = this.#shape = outer.kind === "extension" ? outer.storage : outer;
    const inner = shape.kind === "list" ? [shape.item] : shape.kind === "map" ? [entryOf(shape)] : [];
    this.#children = ("fields" in shape ? shape.fields.map((field) => field.shape) : inner)
      .map((child) => new NodeWriter(child));
    this.#width = widthOf(shape);
    if (this.#hasEnds) this.#offsets.int32(0);
  }

  get #hasEnds(): boolean {
    const shape = this.#shape;
    return shape.kind === "string" || shape.kind === "map" ||
      ((shape.kind === "list" || shape.kind === "binary") && shape.size === undefined);
  }

  add(from: ByteReader): void {
    const { kind } = this.#shape;
    if (kind === "bool") addBit(this.#data, this.#length, from.byte());
    else if (kind === "struct") { for (const child of this.#children) child.#addInner(from); }
    else if (kind === "union") this.#choose(from.byte()).#addInner(from);
    else if (kind === "list" || kind === "map") {
      for (let count = from.int32(); count > 0; count--) this.#children[0].#addInner(from);
    } else {
      const size = this.#width ?? from.int32();
      this.#data.copy(from.bytes, from.skip(size), from.at);
    }
    this.#endRow(1);
  }

  addNull(): void {
    const shape = this.#shape;
    if (shape.kind === "bool") addBit(this.#data, this.#length, 0);
    else if (shape.kind === "struct") { for (const child of this.#children) child.addNull(); }
    else if (shape.kind === "union") this.#choose(0).addNull();
    else if (shape.kind === "list") {
      for (let count = shape.size ?? 0; count > 0; count--) {
        this.#children[0].addNull();
      }
    } else this.#data.reserve(this.#width ?? 0);
    // A union has no nulls of its own.
    this.#endRow(shape.kind === "union" ? 1 : 0);
  }

  finish(): EncodedNode[] {
    const { kind } = this.#shape;
    const [offsets, data] = [this.#offsets.finish(), this.#data.finish()];
    const buffers = kind === "null" ? [] : kind === "union" ? [data, offsets] : [
      this.#nullCount > 0 ? this.#validity.finish() : NO_NULLS,
      ...this.#hasEnds ? [offsets] : [],
      ...kind === "struct" || this.#children.length > 0 ? [] : [data],
    ];
    const own = { length: this.#length, nullCount: this.#nullCount, buffers };
    return [own, ...this.#children.flatMap((child) => child.finish())];
  }

  #addInner(from: ByteReader): void {
    if (from.byte()) this.add(from);
    else this.addNull();
  }

  #choose(field: number): NodeWriter {
    this.#data.byte(field);
    this.#offsets.int32(this.#children[field].#length);
    return this.#children[field];
  }

  #endRow(isValid: 0 | 1): void {
    addBit(this.#validity, this.#length++, isValid);
    this.#nullCount += 1 - isValid;
    if (this.#hasEnds) this.#offsets.int32(this.#children.length > 0 ? this.#children[0].#length : this.#data.length);
  }
}

function addBit(bits: ByteWriter, index: number, bit: number): void {
  if ((index & 7) === 0) bits.reserve(1);
  bits.view.setUint8(index >> 3, bits.view.getUint8(index >> 3) | bit << (index & 7));
}
