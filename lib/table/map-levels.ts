import { StringsBuilder, viewOf } from "./strings.ts";
import { NULL_CODE, type TextVector } from "./vector.ts";

/** Rewrites text once a level. Only the levels whose bytes pass `mayChange` are decoded. */
export function mapLevels(
  vector: TextVector,
  mayChange: (bytes: Uint8Array, start: number, end: number) => boolean,
  change: (text: string) => string | null,
): TextVector {
  const { levels, values } = vector;
  const { bytes, offsets, length } = levels;
  let first = 0;
  while (first < length && !mayChange(bytes, offsets[first], offsets[first + 1])) first++;
  if (first === length) return vector;

  const source = viewOf(bytes);
  const mapped = new StringsBuilder();
  // Shifted by one, so that null needs no branch.
  const codeAfter = new Int32Array(length + 1).fill(NULL_CODE);
  for (let level = 0, changes = 0; level < length; level++) {
    if (level < first || !mayChange(bytes, offsets[level], offsets[level + 1])) {
      codeAfter[level + 1] = mapped.push(source, offsets[level], offsets[level + 1]);
      continue;
    }
    // Once many have changed, decoding them all at once is cheaper.
    const text = change(++changes * 16 > length ? levels.toArray()[level] : levels.at(level));
    if (text !== null) codeAfter[level + 1] = mapped.pushText(text);
  }
  return { type: "string", values: translated(values, codeAfter), levels: mapped.finish() };
}

function translated(values: Int32Array, codeAfter: Int32Array): Int32Array {
  const codes = new Int32Array(values.length);
  for (let row = 0; row < codes.length; row++) codes[row] = codeAfter[values[row] + 1];
  return codes;
}
