import { cast } from "../../table/cast/cast.ts";
import { lenientText } from "../../table/cast/packed.ts";
import { mapLevels } from "../../table/map-levels.ts";
import { levelsToNormalize, normalizeCode } from "../../table/text/codes.ts";
import { type DecimalMark, isRoundedId } from "../../table/text/numbers.ts";
import { DAY_MS, isPacked, type Vector } from "../../table/vector.ts";
import type { ReadOptions } from "../options.ts";
import type { Part } from "../part.ts";
import type { Report } from "../report.ts";
import type { ColumnPlan } from "./column-plan.ts";

const CODES_TO_REMEMBER = 4096;
/** Each batch has much the same codes to respell. */
const knownCodes = new WeakMap<ColumnPlan, Record<DecimalMark, Map<string, string>>>();

/** A part's cells in their column's type. One that does not fit becomes null. */
export function convert(raw: Vector, plan: ColumnPlan, part: Part, options: ReadOptions, report: Report): Vector {
  // No one asked for this to be text, so bytes that are not UTF-8 must not cost their row.
  const source = plan.type === "string" && !plan.wanted && isPacked(raw) ? lenientText(raw) : raw;
  const vector = cast(source, plan.type === "date" ? "timestamp" : plan.type, plan.spellings?.get(part));
  if (vector.type === "timestamp" && plan.type === "date") {
    const { days, hasTimes } = daysOf(vector.values);
    if (hasTimes) report.note(`Kept only the day of the times in "${plan.name}"`, part.file, 0);
    return { type: "date", values: days };
  }
  if (vector.type !== "string" || !plan.holdsCodes) return vector;
  const decimal = (part.hints.delimiter ? options.decimal ?? part.hints.decimal : ".") ?? ".";
  const known = (knownCodes.get(plan) ?? knownCodes.set(plan, { ".": new Map(), ",": new Map() }).get(plan)!)[decimal];
  return mapLevels(vector, levelsToNormalize, (text) => {
    if (known.has(text)) return known.get(text)!;
    if (isRoundedId(text)) {
      report.noteFile(`A spreadsheet has rounded values of "${plan.name}", so their digits are lost`, part.file);
      return text;
    }
    const code = normalizeCode(text, decimal);
    if (known.size < CODES_TO_REMEMBER) known.set(text, code);
    return code;
  });
}

function daysOf(times: Float64Array): { days: Float64Array; hasTimes: boolean } {
  const days = new Float64Array(times.length);
  let hasTimes = false;
  for (let row = 0; row < times.length; row++) {
    days[row] = Math.floor(times[row] / DAY_MS) * DAY_MS;
    hasTimes ||= days[row] < times[row];
  }
  return { days, hasTimes };
}
