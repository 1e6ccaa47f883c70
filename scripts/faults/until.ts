import assert from "node:assert/strict";
import { sleep } from "../../lib/base/time/sleep.ts";

/** It only ends a script that hangs, and measures nothing. */
export const PATIENCE_MS = 600_000;

/** Polls until `probe` gives something. `clues` go into the error if it never does. */
export async function until<Found>(
  what: string,
  probe: () => Found | Promise<Found>,
  clues: () => string = () => "",
): Promise<NonNullable<Found>> {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(100)) {
    const found = await probe();
    if (found) return found;
  }
  assert.fail(`Gave up waiting for ${what}. ${clues()}`);
}
