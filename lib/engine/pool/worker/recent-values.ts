/** The small values that this worker made, by hash. The next stage often takes one, and then need not read its file. */
import { SMALL_BYTES } from "../../../cache/stored.ts";

const MOST_KEPT = 1000;

const kept = new Map<string, string>();

export function keepValue(hash: string, json: string): void {
  if (kept.size >= MOST_KEPT) kept.clear();
  if (json.length <= SMALL_BYTES) kept.set(hash, json);
}

export function keptValue(hash: string): string | undefined {
  return kept.get(hash);
}
