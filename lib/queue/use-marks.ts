/*
 * A store knows when an object was written, and not when it was used. So whoever relies on an older object writes an
 * empty mark for it, and a clean-up goes by the later of the two.
 */
import type { ObjectInfo, ObjectStore } from "../storage/store.ts";

/** A use goes unmarked if the last known one is as recent as this. */
export const MARK_EVERY_MS = 3_600_000;
const MARKS = "used/";
const DELETES_AT_ONCE = 8;

export interface Tally {
  files: number;
  bytes: number;
}

export interface Swept {
  readonly removed: Tally;
  readonly kept: Tally;
}

/** The objects under `folder` whose names match `shape`. Whatever else lies there is not Quiver's. */
export interface Section {
  readonly folder: string;
  readonly shape: RegExp;
}

export interface SweepOptions {
  readonly dryRun?: boolean;
  readonly signal?: AbortSignal;
}

export async function markUsed(store: ObjectStore, object: ObjectInfo): Promise<void> {
  const isRecent = (info?: ObjectInfo): boolean => Date.now() - (info?.writtenAt ?? 0) < MARK_EVERY_MS;
  if (!isRecent(object) && !isRecent(await store.stat(MARKS + object.name))) await store.put(MARKS + object.name, "");
}

/** Removes the objects that were neither written nor used since `cutOff`. */
export async function sweep(
  store: ObjectStore,
  sections: readonly Section[],
  cutOff: number,
  { dryRun, signal }: SweepOptions,
): Promise<Swept> {
  const swept = { removed: { files: 0, bytes: 0 }, kept: { files: 0, bytes: 0 } };
  const isOld = (info?: ObjectInfo): boolean => !info || info.writtenAt <= cutOff;
  for (const { folder, shape } of sections) {
    const listed = await Array.fromAsync(store.list(`${MARKS}${folder}/`));
    const marks = new Map(listed.map((mark) => [mark.name.slice(MARKS.length), mark]));
    const judge = async (object: ObjectInfo): Promise<void> => {
      const { name, size } = object;
      // A run may have marked it since the marks were listed.
      const goes = isOld(object) && isOld(marks.get(name)) && isOld(await store.stat(MARKS + name));
      if (goes && !dryRun) await store.delete(name);
      const tally = goes ? swept.removed : swept.kept;
      tally.files++;
      tally.bytes += size;
    };
    const isOwn = (name: string): boolean => shape.test(name.slice(folder.length + 1));
    const objects = (await Array.fromAsync(store.list(`${folder}/`))).filter(({ name }) => isOwn(name));
    await inLanes(objects, judge, signal);
    const spent = dryRun ? [] : [...marks].filter(([name, mark]) => isOwn(name) && isOld(mark));
    await inLanes(spent, async ([, { name }]) => {
      if (isOld(await store.stat(name))) await store.delete(name);
    }, signal);
  }
  return swept;
}

async function inLanes<Item>(items: Item[], work: (item: Item) => Promise<void>, signal?: AbortSignal): Promise<void> {
  const lane = async (): Promise<void> => {
    while (items.length > 0 && !signal?.aborted) await work(items.pop()!);
  };
  await Promise.all(Array.from({ length: DELETES_AT_ONCE }, lane));
}
