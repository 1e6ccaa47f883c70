import { isPlainObject } from "../../../base/json.ts";
import { unusedName } from "../../../table/columns.ts";
import { orderedRecord } from "../../../table/ordered.ts";

/** What `JSON.parse` would get wrong: a number that a double rounds, or a key that an object would move to the front. */
const NEEDS_CARE = /[:,[]\s*-?(\d{16}|[\d.]{19}|[\d.]+e[-+]?\d{3})|"\d+"\s*:/i;
const REPEATED_KEY = /[{,]\s*("[^"\\]*")\s*:[^{}]*,\s*\1\s*:/;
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

/** Whether an object near the start has one key twice, as the export of a join may. */
export function repeatsKeys(text: string): boolean {
  return REPEATED_KEY.test(text.slice(0, 1 << 14));
}

/** Parses JSON with every digit and key, in order. It gives undefined for what is not JSON. */
export function parseJsonExactly(text: string, mayRepeatKeys = false): unknown {
  try {
    if (!mayRepeatKeys && !NEEDS_CARE.test(text)) return JSON.parse(text);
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
    return JSON.parse(marked, revive);
  } catch {
    return undefined;
  }
}

function revive(_key: string, value: unknown, { source = "" }: { source?: string } = {}): unknown {
  if (typeof value === "number") {
    return source.length > 15 || /e[-+]?\d{3}/i.test(source) ? new JsonNumber(source) : value;
  }
  if (!isPlainObject(value)) return value;
  if (WORD in value) return new JsonNumber(String(value[WORD]));
  const taken = new Set<string>();
  return orderedRecord(
    Object.entries(value).map(([key, item]) => [unusedName(key.slice(key.indexOf(":") + 1), taken), item]),
  );
}
