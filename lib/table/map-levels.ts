import { type Strings, StringsBuilder } from "./strings.ts";
import { NULL_CODE, type TextVector } from "./vector.ts";

/** Lists, in order, the levels that are worth decoding. Each such test has a loop of its own, in which V8 inlines it. */
export type LevelFinder = (levels: Strings) => number[];

/** Rewrites text once a level. Only the levels that `mayChange` finds are decoded. */
export function mapLevels(
  vector: TextVector,
  mayChange: LevelFinder,
  change: (text: string) => string | null,
): TextVector {
  const { levels, values } = vector;
  let mapped: StringsBuilder | undefined;
  let copied = 0;
  const nulls: number[] = [];
  for (const level of mayChange(levels)) {
    const text = levels.at(level);
    const changed = change(text);
    if (changed === text) continue;
    (mapped ??= new StringsBuilder(levels.length, levels.bytes.length)).pushRun(levels, copied, level);
    copied = level + 1;
    if (changed === null) nulls.push(level);
    else mapped.pushText(changed);
  }
  if (!mapped) return vector;
  mapped.pushRun(levels, copied, levels.length);
  const codes = nulls.length > 0 ? withoutLevels(values, nulls, levels.length) : values;
  return { type: "string", values: codes, levels: mapped.finish() };
}

function withoutLevels(values: Int32Array, dropped: readonly number[], count: number): Int32Array {
  // Shifted by one, so that null needs no branch.
  const codeAfter = new Int32Array(count + 1).fill(NULL_CODE);
  for (let level = 0, gone = 0; level < count; level++) {
    if (gone < dropped.length && dropped[gone] === level) gone++;
    else codeAfter[level + 1] = level - gone;
  }
  const codes = new Int32Array(values.length);
  for (let row = 0; row < codes.length; row++) codes[row] = codeAfter[values[row] + 1];
  return codes;
}
