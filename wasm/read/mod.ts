export { clearColumn, columnOf, copyCodes, freeColumn, reserveRows, setField } from "./column";
export { encodeFields } from "./fields";
export { addPrefix, forgetPrefixes } from "./prefixes";
export { keepToFirstLine, loadText, nextRow, ordinaryRows, rowState } from "./scanner";

export function allocate(size: usize): usize {
  return heap.alloc(size);
}

export function free(pointer: usize): void {
  heap.free(pointer);
}
