/** `quiver/web`: asking web APIs from a task. Every export here is a promise to users, so add sparingly. */
import { join } from "node:path";
import { importLate } from "./base/import-late.ts";
import { modulePath } from "./base/installation.ts";
import type { TaskContext } from "./dag/context.ts";
import { fetchJson as fetchPatiently, type JsonReply } from "./storage/http/json.ts";
import { PATIENCE } from "./storage/retry.ts";
import type { SocrataQuery } from "./storage/http/socrata.ts";

export { shownUrl } from "./storage/http/request.ts";

interface JsonOptions extends Partial<Pick<TaskContext, "signal" | "log">> {
  /** Statuses of failure that the caller handles. Their body is undefined unless it is JSON. */
  readonly expected?: readonly number[];
  /** The least wait before another try, for a server that limits the rate. */
  readonly leastWaitMs?: number;
}

/** Gets JSON. It waits and tries again while the server is busy or limits the rate. */
export function fetchJson(url: URL, { signal, log, expected, leastWaitMs = 0 }: JsonOptions = {}): Promise<JsonReply> {
  const patience = { ...PATIENCE, backoffMs: Math.max(PATIENCE.backoffMs, leastWaitMs) };
  return fetchPatiently(url, { signal, log, expected, patience });
}

/** Mirrors a data set of a Socrata portal among the home's downloads, as a folder of CSV pages. */
export async function downloadSocrata(
  query: SocrataQuery,
  { home, signal, log, progress }: TaskContext,
): Promise<{ folder: string; rows: number }> {
  const { mirrorSocrata } = await importLate<typeof import("./storage/http/socrata.ts")>(
    modulePath("lib/storage/http/socrata"),
  );
  return await mirrorSocrata(query, join(home, "downloads"), {
    signal,
    log,
    progress: (done, total) => progress(done, total, "rows"),
  });
}
