/** Other programs open a table by its path, so a view is written out as one Arrow file before that path is given to them. */
import { explain } from "../../base/errors.ts";
import { stampOfPath } from "../../base/files.ts";
import { importLate } from "../../base/import-late.ts";
import { modulePath } from "../../base/installation.ts";
import { Cache } from "../cache.ts";
import { objectPath, type Stored, wholePath } from "../stored.ts";

const underWay = new Map<string, Promise<string | undefined>>();

/**
 * Writes the copies that are missing or were altered, on other threads. Gives a sentence, by the view's hash, for each that
 * it could not write, unless collection has taken the view. `areChecked` tells that a run has just found their files intact.
 */
export async function writeWholeCopies(
  home: string,
  outputs: readonly Stored[],
  { areChecked = false } = {},
): Promise<Map<string, string>> {
  const views = outputs.filter(({ bases }) => bases);
  if (views.length === 0) return new Map();
  const reasons = await copyAll(home, views, areChecked).catch((error) => views.map(() => explain(error)));
  return new Map(
    views.flatMap((view, at) =>
      reasons[at] ? [[view.hash, `Cannot write the view to ${wholePath(home, view)}. ${reasons[at]}`]] : []
    ),
  );
}

async function copyAll(home: string, views: readonly Stored[], areChecked: boolean): Promise<(string | undefined)[]> {
  using cache = new Cache(home);
  return await Promise.all(views.map((view) => {
    const path = wholePath(home, view);
    return underWay.getOrInsertComputed(
      path,
      () => copy(home, view, cache, areChecked).catch(explain).finally(() => underWay.delete(path)),
    );
  }));
}

/** Gives the reason if the view's files forbid it. */
async function copy(
  home: string,
  view: Stored,
  { objects, index }: Cache,
  isChecked: boolean,
): Promise<string | undefined> {
  const to = wholePath(home, view);
  if (index.get("SELECT 1 FROM whole_copies WHERE hash = ? AND stamp = ?", view.hash, stampOfPath(to))) return;
  const condition = isChecked ? "intact" : await objects.check(view);
  if (condition === "missing") return;
  if (condition === "altered") return "A file that holds its cells was altered. Run its workflow to make it again.";
  const { copyOnThread } = await importLate<typeof import("./copy-queue.ts")>(modulePath("lib/cache/views/copy-queue"));
  await copyOnThread({ from: objectPath(home, view), to });
  index.run("INSERT OR REPLACE INTO whole_copies VALUES (?, ?)", view.hash, stampOfPath(to));
}
