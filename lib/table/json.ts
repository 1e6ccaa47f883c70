import { shapeOf } from "./types/names.ts";
import { jsonOf } from "./types/showing.ts";
import { exactAt, isNull, isPacked, textAt, type Vector } from "./vector.ts";

/** A cell as JSON. A number that readers of JSON would round, or that JSON lacks, is written as a string. */
export function jsonAt(vector: Vector, row: number): string {
  if (isNull(vector, row)) return "null";
  if (isPacked(vector)) return jsonOf(shapeOf(vector.type), exactAt(vector, row));
  const number = Number(vector.values[row]);
  if (vector.type === "bool") return String(number === 1);
  const isBare = vector.type === "int64" ? Number.isSafeInteger(number) : Number.isFinite(number);
  return isBare && /^(int|float)/.test(vector.type) ? String(number) : JSON.stringify(textAt(vector, row));
}
