import { posix } from "node:path";
import { QuiverError } from "../../base/errors.ts";
import { WILDCARD } from "../../base/source-files.ts";
import { countOf, formatSize } from "../../base/text/units.ts";
import type { GcsAccess } from "./client.ts";
import { GcsStore, parseGcsUrl } from "./store.ts";
import { LocalCopy } from "../local-copy.ts";
import type { RetryOptions } from "../retry.ts";
import { isSafeName, type ObjectInfo } from "../store.ts";

const DOWNLOADS_AT_ONCE = 4;
const LISTINGS = 3;

interface Selection {
  /** Rooted at the folder from which the objects are named. */
  readonly store: GcsStore;
  readonly objects: readonly ObjectInfo[];
  readonly isOneObject: boolean;
}

type Options = RetryOptions & { readonly access?: GcsAccess };

/** Mirrors one object, a folder of objects, or those that match a glob. */
export async function mirrorGcs(source: string, mirrorFolder: string, options: Options): Promise<string> {
  using copy = await LocalCopy.open(source, mirrorFolder, options);
  for (let listing = 0; listing < LISTINGS; listing++) {
    const { store, objects, isOneObject } = await select(source, options);
    checkNames(source, objects);
    copy.keepOnly(objects.map(({ name }) => name));
    const changed = objects.filter(({ name, generation }) => copy.validatorOf(name) !== generation);
    if (changed.length > 0 && !await downloadAll(store, changed, copy, options)) continue;
    return isOneObject ? copy.pathOf(objects[0].name) : copy.files;
  }
  throw new QuiverError(`${source} keeps changing while it is downloaded. Run again when its writer has finished.`);
}

async function select(source: string, options: Options): Promise<Selection> {
  const { bucket, path } = parseGcsUrl(source);
  const storeAt = (folder: string): GcsStore => new GcsStore(`gs://${bucket}/${folder}`, options);
  const wildcard = path.search(WILDCARD);
  // As on disk, a name that exists is taken literally.
  if (isSafeName(path)) {
    const store = storeAt(path.slice(0, path.lastIndexOf("/") + 1));
    const object = await store.stat(posix.basename(path));
    if (object) return { store, objects: [object], isOneObject: true };
  }
  const inFolder = await Array.fromAsync(storeAt(path).list());
  if (inFolder.length > 0) return { store: storeAt(path), objects: inFolder, isOneObject: false };
  if (wildcard === -1) throw new QuiverError(`There is no object or folder at ${source}. Check the path.`);

  const folder = path.slice(0, path.lastIndexOf("/", wildcard) + 1);
  const pattern = path.slice(folder.length).replace(/\/+$/, "");
  const store = storeAt(folder);
  const objects: ObjectInfo[] = [];
  for await (const object of store.list(path.slice(folder.length, wildcard))) {
    if ([object.name, ...foldersOf(object.name)].some((name) => posix.matchesGlob(name, pattern))) objects.push(object);
  }
  if (objects.length === 0) throw new QuiverError(`No object matches ${source}. Check the pattern and its folder.`);
  return { store, objects, isOneObject: false };
}

function foldersOf(name: string): string[] {
  return [...name.matchAll(/\//g)].map(({ index }) => name.slice(0, index));
}

// A bucket allows names that a disk does not: `../x`, `a//b`, or `a` beside `a/b`.
function checkNames(source: string, objects: readonly ObjectInfo[]): void {
  const folders = new Set(objects.flatMap(({ name }) => foldersOf(name)));
  const unfit = objects.find(({ name }) => !isSafeName(name) || folders.has(name));
  if (!unfit) return;
  throw new QuiverError(
    `${source} holds ${JSON.stringify(unfit.name)}, which cannot be the name of a file in its folder. ` +
      "Rename the object, or use a pattern that leaves it out.",
  );
}

/** False when an object was replaced or removed since it was listed. */
async function downloadAll(
  store: GcsStore,
  objects: readonly ObjectInfo[],
  copy: LocalCopy,
  { log, progress }: Options,
): Promise<boolean> {
  const total = objects.reduce((sum, { size }) => sum + size, 0);
  log?.(`Downloading ${countOf(objects.length, "object")} (${formatSize(total)}) from ${store.location}.`);
  const waiting = [...objects];
  let done = 0;
  let whole = true;
  const downloadWaiting = async (): Promise<void> => {
    for (let object; (object = waiting.shift());) {
      const { name, generation } = object;
      let counted = 0;
      const count = (bytes: number): void => {
        [done, counted] = [done + bytes - counted, bytes];
        progress?.(Math.min(done, total), total);
      };
      if (copy.partialOf(name)?.validator !== generation) copy.begin(name, generation);
      if (await store.resumeDownload(object, copy.partialPath(name), { progress: count })) {
        await copy.finish(name, generation);
      } else whole = false;
    }
  };
  // Every download must have ended before the copy is unlocked.
  const lanes = Array.from({ length: DOWNLOADS_AT_ONCE }, () => downloadWaiting().finally(() => waiting.length = 0));
  await Promise.allSettled(lanes);
  await Promise.all(lanes);
  return whole;
}
