import { Dictionary } from "../texts/dictionary";
import { enterNoted, noteText, TEXTS_AT_ONCE } from "../texts/lookups";

export { dictionaryOf, freeDictionary } from "../texts/dictionary";

/** Writes the codes of `count` texts that lie end to end, and adds the new ones to the dictionary. */
export function enterTexts(dictionary: Dictionary, offsets: usize, bytes: usize, count: i32, codes: usize): void {
  for (; count > 0; count -= TEXTS_AT_ONCE) {
    const size = min(count, TEXTS_AT_ONCE);
    for (let at = 0; at < size; at++, offsets += 4) {
      const ends = load<u64>(offsets);
      noteText(at, bytes + <i32> ends, <i32> (ends >> 32) - <i32> ends);
    }
    enterNoted(dictionary, size, codes);
    codes += 4 * size;
  }
}
