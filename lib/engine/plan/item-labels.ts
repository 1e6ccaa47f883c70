import { isPlainObject } from "../../base/json.ts";
import type { Secrets } from "../secrets.ts";

/** A short value, or an object's `id` or `name`. */
export function labelOf(item: unknown): string | undefined {
  const name = isPlainObject(item) ? item.id ?? item.name : item;
  return typeof name === "number" || (typeof name === "string" && /^\P{Cc}{1,40}$/u.test(name))
    ? String(name)
    : undefined;
}

/** Items are named by their labels where those tell them apart, and otherwise by position. */
export function distinctLabels(given: readonly (string | undefined)[], secrets: Secrets): string[] {
  const labels = given.map((label) => label ? secrets.mask(label) : "");
  const areDistinct = labels.every(Boolean) && new Set(labels).size === labels.length;
  return areDistinct ? labels : labels.map((_, index) => String(index));
}
