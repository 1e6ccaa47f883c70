/** Other programs open a table by its path, so a view is written out as one Arrow file before that path is given to them. */
import { explain, QuiverError } from "../base/errors.ts";
import { stampOfPath } from "../base/files.ts";
import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";
import type { Team } from "../base/threads/team.ts";
import { Cache } from "./cache.ts";
import { objectPath, type Stored, wholePath } from "./stored.ts";
import { WHOLE_COPY_JOB } from "./whole-copy-job.ts";

const underWay = new Map<string, Promise<void>>();

/**
 * Writes the copies that are missing or were altered, on other threads. A view whose own files are missing or altered is
 * passed over.
 */
export async function writeWholeCopies(home: string, outputs: readonly Stored[]): Promise<void> {
  const views = new Map(outputs.filter(({ bases }) => bases).map((stored) => [wholePath(home, stored), stored]));
  if (views.size === 0) return;
  using cache = new Cache(home);
  const lacking = [...views].filter(([path, { hash }]) =>
    !cache.index.get("SELECT 1 FROM whole_copies WHERE hash = ? AND stamp = ?", hash, stampOfPath(path))
  );
  if (lacking.length === 0) return;
  const threads = await importLate<typeof import("../base/threads/team.ts")>(modulePath("lib/base/threads/team"));
  const size = 1 + Math.min(lacking.length, navigator.hardwareConcurrency);
  using team = new threads.Team(modulePath("lib/cache/whole-copy-thread"), size);
  const copies = lacking.map(([path, stored]) =>
    underWay.getOrInsertComputed(path, () => copy(home, stored, cache, team).finally(() => underWay.delete(path)))
  );
  const failure = (await Promise.allSettled(copies)).find((copied) => copied.status === "rejected");
  if (failure) throw failure.reason;
}

async function copy(home: string, stored: Stored, { objects, index }: Cache, team: Team): Promise<void> {
  const to = wholePath(home, stored);
  try {
    if (await objects.check(stored) !== "intact") return;
    await team.delegate(WHOLE_COPY_JOB, { from: objectPath(home, stored), to });
    index.run("INSERT OR REPLACE INTO whole_copies VALUES (?, ?)", stored.hash, stampOfPath(to));
  } catch (cause) {
    throw new QuiverError(`Cannot write the table ${to}: ${explain(cause)}`, { cause });
  }
}
