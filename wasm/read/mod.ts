export { clearColumn, columnOf, freeColumn, reserveRows, setField } from "./column";
export { encodeFields } from "./fields";
export { keepToFirstLine, loadText, nextRow, rowState } from "./scanner";

export function allocate(size: usize): usize {
  return heap.alloc(size);
}

export function free(pointer: usize): void {
  heap.free(pointer);
}
