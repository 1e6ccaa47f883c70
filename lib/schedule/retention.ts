import { explain } from "../base/errors.ts";
import type { Places } from "../base/places.ts";
import { countOf, formatSize } from "../base/text/units.ts";
import { collect } from "../cache/collect.ts";
import type { History } from "../history/history.ts";
import { sharingInForce } from "../sharing/settings.ts";
import type { Settings } from "./settings.ts";
import type { TickLog } from "./tick-log.ts";
import { EventLog } from "./triggers/event-log.ts";

// However old they are, so that a workflow that seldom runs keeps a past.
const RUNS_ALWAYS_KEPT = 20;

/** Removes old runs and unused outputs. Returns a line for the log if anything went. */
export function applyRetention(
  { history: historyAge, cache, cacheSize }: Pick<Settings["retention"], "history" | "cache" | "cacheSize">,
  history: History,
  ticks: TickLog,
  now: number,
): string | undefined {
  const cutOff = Math.max(0, now - historyAge);
  ticks.forgetBefore(cutOff);
  new EventLog(ticks.database).forgetBefore(cutOff);
  const runs = history.forgetBefore(cutOff, RUNS_ALWAYS_KEPT);
  const { removed, removedDownloads } = collect(history.home, { olderThanMs: cache, maxBytes: cacheSize });
  if (runs + removed.files + removedDownloads.sources === 0) return undefined;
  const size = formatSize(removed.bytes + removedDownloads.bytes);
  return `Retention removed ${countOf(runs, "run")} and ${size} of cached outputs and downloads.`;
}

/** The same for the queue's store and the shared cache. One that is out of reach is no fault of this server's. */
export async function applySharedRetention(
  places: Places,
  retention: Settings["retention"],
  signal: AbortSignal,
  log: (line: string) => void,
): Promise<void> {
  const sharing = sharingInForce(places);
  if (!sharing.store && !sharing.cache) return;
  const { cleanedText, cleanUpsOf } = await import("../sharing/clean.ts");
  for (const cleanUp of cleanUpsOf(sharing, retention, { signal })) {
    try {
      const cleaned = await cleanUp();
      if (cleaned.removed.files > 0) log(`Retention removed ${cleanedText(cleaned)}`);
    } catch (error) {
      if (!signal.aborted) log(`Retention will try again in an hour: ${explain(error)}`);
    }
  }
}
