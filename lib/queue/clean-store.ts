import type { ObjectStore } from "../storage/store.ts";
import { type Briefing, BRIEFING_NAME, OBJECTS_FOLDER, RENEW_BRIEFING_MS } from "./protocol.ts";
import { HASHED_NAME } from "./shared-files.ts";
import { MARK_EVERY_MS, sweep, type SweepOptions, type Swept } from "./use-marks.ts";

/** A run whose briefing has not been renewed for this long was killed. */
const DEAD_AFTER_MS = 24 * RENEW_BRIEFING_MS;
const CLOCKS_DIFFER_MS = 3_600_000;

/** Removes the files of a queue's store that no run has used since `cutOff`. Those that a live run may need stay. */
export async function cleanStore(store: ObjectStore, cutOff: number, options: SweepOptions = {}): Promise<Swept> {
  for await (const { name, writtenAt } of store.list("runs/")) {
    if (!BRIEFING_NAME.test(name)) continue;
    const briefing = await briefingAt(store, name);
    if (!briefing) continue;
    if (Date.now() - writtenAt < DEAD_AFTER_MS) {
      cutOff = Math.min(cutOff, (briefing.startedAt ?? writtenAt) - MARK_EVERY_MS - CLOCKS_DIFFER_MS);
    } else if (!options.dryRun) await store.delete(name);
  }
  return await sweep(store, [{ folder: OBJECTS_FOLDER, shape: HASHED_NAME }], cutOff, options);
}

/** Nothing if it has gone, or is some other file. */
async function briefingAt(store: ObjectStore, name: string): Promise<Partial<Briefing> | undefined> {
  const text = new TextDecoder().decode((await store.get(name))?.bytes);
  return text.startsWith('{"quiver":') ? JSON.parse(text) : undefined;
}
