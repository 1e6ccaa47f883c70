export { listUnmet, pick } from "./copying";
export { moveNulls, recode } from "./encoding";
export { dictionaryOf, enterTexts, freeDictionary } from "./texts";

export function allocate(size: usize): usize {
  return heap.alloc(size);
}

export function free(pointer: usize): void {
  heap.free(pointer);
}
