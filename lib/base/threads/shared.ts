type NumberArray = Uint8Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

interface ArrayType<Items> {
  readonly BYTES_PER_ELEMENT: number;
  // The last signature is the one that TypeScript infers from, and `Int32Array` ends with a generic one.
  new (buffer: SharedArrayBuffer): unknown;
  readonly prototype: Items;
}

/** An array of zeros that threads can share: `sharedArray(Int32Array, rows)`. */
export function sharedArray<Items extends NumberArray>(type: ArrayType<Items>, length: number): Items {
  return new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT)) as Items;
}

/** The array itself if threads can share it, or else a copy that they can. */
export function share<Items extends NumberArray>(items: Items): Items {
  if (items.buffer instanceof SharedArrayBuffer) return items;
  const copy = sharedArray(items.constructor as unknown as ArrayType<Items>, items.length);
  copy.set(items);
  return copy;
}
