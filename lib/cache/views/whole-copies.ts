/** Other programs open a table by its path, so a view is written out as one Arrow file before that path is given to them. */
import { explain, QuiverError } from "../../base/errors.ts";
import { stampOfPath } from "../../base/files.ts";
import { importLate } from "../../base/import-late.ts";
import { modulePath } from "../../base/installation.ts";
import { Cache } from "../cache.ts";
import { objectPath, type Stored, wholePath } from "../stored.ts";

const underWay = new Map<string, Promise<void>>();

/**
 * Writes the copies that are missing or were altered, on other threads. A view whose own files are missing or altered is
 * passed over; `areChecked` tells that a run has just seen to those.
 */
export async function writeWholeCopies(
  home: string,
  outputs: readonly Stored[],
  { areChecked = false } = {},
): Promise<void> {
  const views = outputs.filter(({ bases }) => bases);
  if (views.length === 0) return;
  using cache = new Cache(home);
  const copies = views.map((view) => {
    const path = wholePath(home, view);
    return underWay.getOrInsertComputed(
      path,
      () => copy(home, view, cache, areChecked).finally(() => underWay.delete(path)),
    );
  });
  const failure = (await Promise.allSettled(copies)).find((copied) => copied.status === "rejected");
  if (failure) throw failure.reason;
}

async function copy(home: string, view: Stored, { objects, index }: Cache, isChecked: boolean): Promise<void> {
  const to = wholePath(home, view);
  try {
    if (index.get("SELECT 1 FROM whole_copies WHERE hash = ? AND stamp = ?", view.hash, stampOfPath(to))) return;
    if (!isChecked && await objects.check(view) !== "intact") return;
    const { copyOnThread } = await importLate<typeof import("./copy-queue.ts")>(
      modulePath("lib/cache/views/copy-queue"),
    );
    await copyOnThread({ from: objectPath(home, view), to });
    index.run("INSERT OR REPLACE INTO whole_copies VALUES (?, ?)", view.hash, stampOfPath(to));
  } catch (cause) {
    throw new QuiverError(`Cannot write the table ${to}: ${explain(cause)}`, { cause });
  }
}
