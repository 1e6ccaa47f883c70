/** The hot loops of lib/stream/decode, whose kernel.ts describes them. */
export { clearDictionary, codeOfText, dictionaryOf, encodeMembers } from "./codes";
export { scanMessages, useColumns } from "./scanner";

export function reallocate(pointer: usize, size: usize): usize {
  return pointer == 0 ? heap.alloc(size) : heap.realloc(pointer, size);
}
