import { extname, posix, relative, resolve, sep } from "node:path";
import { hasCode, QuiverError } from "../../base/errors.ts";
import { stampOf, statIfPresent } from "../../base/files.ts";
import { sha256File } from "../../base/hash.ts";
import type { Places } from "../../base/places.ts";
import { listSourceFiles, sourceRoot, WILDCARD } from "../../base/source-files.ts";
import { localPathOf } from "../../engine/sources.ts";
import { isBucket } from "./active.ts";

export interface ListedFile {
  /** From the project if it lies inside, so that the project can move. */
  readonly name: string;
  /** What a param gets. */
  readonly path: string;
  /** Changes with every write. */
  readonly stamp: string;
  /** Tells its contents from others. Nothing if it has changed since it was listed. */
  version(): Promise<string | undefined>;
}

/** The names under which browsers and upload tools write a file before they rename it, and jobs' markers. */
const UNFINISHED = /\.(tmp|part|partial|filepart|crdownload)$|(^|\/)(_SUCCESS$|_temporary\/)/i;

export async function listFiles(files: string, places: Places, signal?: AbortSignal): Promise<ListedFile[]> {
  const listed = isBucket(files) ? await listBucket(files, signal) : listLocal(files, places);
  return listed.filter(({ name }) => !UNFINISHED.test(name) || UNFINISHED.test(files));
}

function listLocal(files: string, { project, home }: Places): ListedFile[] {
  const source = localPathOf(files, project);
  const folder = WILDCARD.test(source) || extname(source) !== "" ? sourceRoot(source) : source;
  // An empty listing would pass for the removal of every file, when a disk is only not mounted.
  if (!statIfPresent(folder)) throw new QuiverError(`There is nothing at ${folder}. Make it, or mend the path.`);
  return dataFilesOf(source).filter((path) => !path.startsWith(resolve(home) + sep)).flatMap((path) => {
    const stampNow = (): string | undefined => {
      const info = statIfPresent(path);
      return info && stampOf(info);
    };
    const stamp = stampNow();
    const version = async (): Promise<string | undefined> => {
      const hash = await sha256File(path).catch((error) => hasCode(error, "ENOENT") ? undefined : `unread ${stamp}`);
      return stampNow() === stamp ? hash : undefined;
    };
    return stamp
      ? [{ name: path.startsWith(project + sep) ? relative(project, path) : path, path, stamp, version }]
      : [];
  });
}

function dataFilesOf(source: string): string[] {
  try {
    return listSourceFiles(source);
  } catch (error) {
    // It found none.
    if (error instanceof QuiverError) return [];
    throw error;
  }
}

async function listBucket(files: string, signal?: AbortSignal): Promise<ListedFile[]> {
  const { GcsStore, parseGcsUrl } = await import("../../storage/gcs/store.ts");
  const { bucket, path: pattern } = parseGcsUrl(files);
  const wildcard = pattern.search(WILDCARD);
  const matches = (name: string): boolean =>
    pattern === "" || posix.matchesGlob(name, pattern) || posix.matchesGlob(name, posix.join(pattern, "**"));
  const listed: ListedFile[] = [];
  const store = new GcsStore(`gs://${bucket}`, { signal });
  for await (const { name, generation } of store.list(wildcard === -1 ? pattern : pattern.slice(0, wildcard))) {
    if (name.endsWith("/") || posix.basename(name).startsWith(".") || !matches(name)) continue;
    const path = `gs://${bucket}/${name}`;
    listed.push({ name: path, path, stamp: generation, version: () => Promise.resolve(generation) });
  }
  return listed;
}
