let counting = new Int32Array();

/** 0, 1, 2 and so on. All callers share the array, so none may change it. */
export function rowNumbers(length: number): Int32Array {
  if (length > counting.length) counting = new Int32Array(2 * length).map((_, row) => row);
  return counting.subarray(0, length);
}

/** Whether the array came from `rowNumbers` whole. Another may hold the same. */
export function isRowNumbers({ buffer, byteOffset }: Int32Array): boolean {
  return buffer === counting.buffer && byteOffset === 0;
}
