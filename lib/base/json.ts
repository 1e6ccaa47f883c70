import { shorten } from "./text/shorten.ts";

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Describes the first part of `value` that JSON would lose or change, such as "NaN at .scores[2]". */
export function findNonJson(value: unknown): string | undefined {
  const fault = value === undefined ? undefined : faultIn(value, []);
  return fault && (fault.path === "" ? fault.what : `${fault.what} at ${fault.path}`);
}

function faultIn(value: unknown, parents: unknown[]): { what: string; path: string } | undefined {
  if (value === null || typeof value === "string" || typeof value === "boolean") return undefined;
  if (typeof value === "number") return Number.isFinite(value) ? undefined : { what: String(value), path: "" };
  if (value === undefined) return { what: "undefined", path: "" };
  if (typeof value !== "object") return { what: `a ${typeof value}`, path: "" };
  if (parents.includes(value)) return { what: "a circular reference", path: "" };
  const isList = Array.isArray(value);
  if (!isList && !isPlainObject(value)) return { what: `a ${value.constructor?.name ?? "class instance"}`, path: "" };
  const lineage = [...parents, value];
  for (const [key, item] of isList ? value.entries() : Object.entries(value)) {
    const fault = item === undefined && !isList ? undefined : faultIn(item, lineage);
    if (fault) return { what: fault.what, path: (isList ? `[${key}]` : `.${key}`) + fault.path };
  }
  return undefined;
}

/** Whether a JSON number is written as a whole one, and is too large for a double to tell from its neighbours. */
export function isLongInteger(value: number, source: string): boolean {
  return Math.abs(value) > Number.MAX_SAFE_INTEGER && /^-?\d+$/.test(source);
}

/** Like `JSON.parse`, but gives each long integer as the text of its digits. */
export function parseKeepingLongIntegers(text: string): unknown {
  if (!/\d{16}/.test(text)) return JSON.parse(text);
  return JSON.parse(
    text,
    (_, value, { source = "" }: { source?: string } = {}) =>
      typeof value === "number" && isLongInteger(value, source) ? source : value,
  );
}

/** Text as it stands between the quotes of a JSON string. */
export function inJson(text: string): string {
  return JSON.stringify(text).slice(1, -1);
}

/** A value as short text, for messages. */
export function preview(value: unknown, width = 60): string {
  const text = findNonJson(value) ? Deno.inspect(value, { breakLength: Infinity }) : String(JSON.stringify(value));
  return shorten(text, width);
}
