export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** A lone part is returned as it is, not copied. */
export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const filled = parts.filter(({ length }) => length > 0);
  if (filled.length === 1) return filled[0];
  const joined = new Uint8Array(filled.reduce((sum, { length }) => sum + length, 0));
  filled.reduce((at, part) => (joined.set(part, at), at + part.length), 0);
  return joined;
}

/** The next multiple of 8, at which any typed array can start. */
export function aligned(size: number): number {
  return Math.ceil(size / 8) * 8;
}
