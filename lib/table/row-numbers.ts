let counting = new Int32Array();

/** 0, 1, 2 and so on. All callers share the array, so none may change it. */
export function rowNumbers(length: number): Int32Array {
  if (length > counting.length) counting = new Int32Array(2 * length).map((_, row) => row);
  return counting.subarray(0, length);
}
