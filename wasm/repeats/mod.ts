export { bucketCount, deal, listRepeats, sizeOf } from "./buckets";
export { numberIds } from "./ids";

export function allocate(size: usize): usize {
  return heap.alloc(size);
}

export function free(pointer: usize): void {
  heap.free(pointer);
}
