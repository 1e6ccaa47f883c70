import { isPlainObject } from "../../../base/json.ts";
import { unusedName } from "../../../table/columns.ts";
import { orderedRecord } from "../../../table/ordered.ts";

/** What `JSON.parse` would get wrong: a number that a double rounds, or a key that an object would move to the front. */
const NEEDS_CARE = /[:,[]\s*-?(\d{16}|[\d.]{19}|[\d.]+e[-+]?\d{3})|"\d+"\s*:/i;
/** A string, with its colon if it is a key, or one of the numbers that Python writes though JSON lacks them. */
const TOKEN = /"([^"\\]*(?:\\.[^"\\]*)*)"(\s*:)?|(NaN|-?Infinity)/g;
const WORD = "\0";

/** A number, with the digits that the file gives it. */
export class JsonNumber {
  constructor(readonly text: string) {}

  toJSON(): unknown {
    return /\d/.test(this.text) ? Reflect.get(JSON, "rawJSON")(this.text) : this.text;
  }
}

/** How to find a key that one object has twice, as the export of a join may. `JSON.parse` keeps only its last value. */
export interface RepeatedKeys {
  /** How many keys the text has, at any depth. */
  readonly keys: number;
  onRepeat(): void;
}

/** Parses JSON with every digit and key, in order. It gives undefined for what is not JSON. */
export function parseJsonExactly(text: string, repeats?: RepeatedKeys): unknown {
  try {
    const value: unknown = NEEDS_CARE.test(text) ? undefined : JSON.parse(text);
    if (value !== undefined && (!repeats || countKeys(value) === repeats.keys)) return value;
  } catch {
    if (!/NaN|Infinity/.test(text)) return undefined;
  }
  try {
    // Each key gets a number of its own, which keeps it apart and in place.
    let keys = 0;
    const marked = text.replace(
      TOKEN,
      (all, body, colon, word) => word ? JSON.stringify({ [WORD]: word }) : colon ? `"${keys++}:${body}":` : all,
    );
    return JSON.parse(marked, (_key, value, context?: { source?: string }) => revive(value, context?.source, repeats));
  } catch {
    return undefined;
  }
}

function countKeys(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  const items = Object.values(value);
  let count = Array.isArray(value) ? 0 : items.length;
  for (const item of items) count += countKeys(item);
  return count;
}

function revive(value: unknown, source = "", repeats?: RepeatedKeys): unknown {
  if (typeof value === "number") {
    return source.length > 15 || /e[-+]?\d{3}/i.test(source) ? new JsonNumber(source) : value;
  }
  if (!isPlainObject(value)) return value;
  if (WORD in value) return new JsonNumber(String(value[WORD]));
  const taken = new Set<string>();
  return orderedRecord(
    Object.entries(value).map(([marked, item]) => {
      const key = marked.slice(marked.indexOf(":") + 1);
      if (taken.has(key)) repeats?.onRepeat();
      return [unusedName(key, taken), item];
    }),
  );
}
