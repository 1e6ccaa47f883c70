import { cast } from "../cast/cast.ts";
import { Dictionary } from "../dictionary.ts";
import { type Strings, viewOf } from "../strings.ts";
import { isRoundedId } from "../text/numbers.ts";
import { NULL_CODE, type TextVector, type Vector } from "../vector.ts";
import type { Repeats } from "./find-repeats.ts";
import { IdList } from "./id-list.ts";
import { startKernel } from "./kernel.ts";

export function repeatsIn(batches: Iterable<Vector>, numRows: number): Repeats {
  const [ids, numbering] = [new IdList(numRows), new Numbering()];
  for (const batch of batches) ids.append(numbering.numbersOf(cast(batch, "string") as TextVector));
  const isRepeat = new Uint8Array(numRows);
  return { isRepeat, count: ids.markRepeats(isRepeat), unidentified: numbering.unidentified };
}

/** An id of digits stands as its number, and others are numbered below zero. A row without one gets 0. */
class Numbering {
  unidentified = 0;
  readonly #texts = new Dictionary();
  readonly #kernel = startKernel();
  #copied?: { readonly levels: Strings; readonly offsets: number; readonly bytes: number };

  /** They are valid until the next call. */
  numbersOf({ values, levels }: TextVector): Float64Array {
    const [levelRoom, offsetRoom, byteRoom, idRoom, otherRoom] = this.#kernel.rooms;
    if (this.#copied?.levels !== levels) {
      this.#copied = { levels, offsets: offsetRoom.copy(levels.offsets), bytes: byteRoom.copy(levels.bytes) };
    }
    const ids = new Float64Array(idRoom.reserve(8 * values.length).buffer, idRoom.pointer, values.length);
    const others = otherRoom.words(values.length);
    const { offsets, bytes } = this.#copied;
    const count = this.#kernel.loops
      .numberIds(levelRoom.copy(values), values.length, offsets, bytes, ids.byteOffset, others.byteOffset);
    this.#numberTexts(others.subarray(0, count), { type: "string", values, levels }, ids);
    return ids;
  }

  #numberTexts(rows: Int32Array, { values, levels }: TextVector, ids: Float64Array): void {
    const [view, { offsets }] = [viewOf(levels.bytes), levels];
    for (const row of rows) {
      const level = values[row];
      if (level === NULL_CODE || isRoundedId(levels.at(level))) this.unidentified++;
      else ids[row] = -1 - this.#texts.codeOf(view, offsets[level], offsets[level + 1]);
    }
  }
}
