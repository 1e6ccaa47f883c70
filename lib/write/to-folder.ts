import { cpSync } from "node:fs";
import { dirname, join } from "node:path";
import { explain, hasCode, QuiverError } from "../base/errors.ts";
import { entriesOf, removeIfPresent, statIfPresent, writeFileAtomically } from "../base/files.ts";
import { filesIn, listingName, listingText, requireOwnFiles } from "./listing.ts";

const ABANDONED_AFTER_MS = 24 * 3.6e6;

/** Moves a finished file or folder to `path`, where a reader finds the old one or the new one, and never a part. */
export function moveIntoPlace(made: string, path: string): void {
  try {
    const isFolder = Deno.statSync(made).isDirectory;
    const present = statIfPresent(path);
    if (present && present.isDirectory !== isFolder) {
      throw new QuiverError(
        isFolder ? `${path} is a file, and cannot take a folder.` : `${path} is a folder. Name a file in it.`,
      );
    }
    if (present && !present.isDirectory && !present.isFile) throw new QuiverError(`${path} is not an ordinary file.`);
    Deno.mkdirSync(dirname(path), { recursive: true });
    // A link stays, and what it leads to is replaced.
    const target = present ? Deno.realPathSync(path) : path;
    removeAbandoned(target);
    if (isFolder) replaceFolder(made, target);
    else viaNeighbour(made, target, (neighbour) => Deno.renameSync(neighbour, target));
    sync(dirname(target));
  } catch (cause) {
    if (cause instanceof QuiverError) throw cause;
    throw new QuiverError(`Cannot write ${path}: ${explain(cause)}`, { cause });
  }
}

function replaceFolder(made: string, path: string): void {
  const listing = join(dirname(path), listingName(path));
  const [before, after] = [filesIn(path), filesIn(made)];
  requireOwnFiles(path, before, statIfPresent(listing) && Deno.readTextFileSync(listing));
  viaNeighbour(made, path, (neighbour) => {
    writeFileAtomically(listing, listingText([...before, ...after]));
    const old = neighbourOf(path);
    if (statIfPresent(path)) Deno.renameSync(path, old);
    Deno.renameSync(neighbour, path);
    writeFileAtomically(listing, listingText(after));
    removeIfPresent(old);
  });
}

/** A rename is atomic only within one file system, so it first gets a hidden name beside its target. */
function viaNeighbour(made: string, path: string, commit: (neighbour: string) => void): void {
  const neighbour = neighbourOf(path);
  try {
    try {
      Deno.renameSync(made, neighbour);
    } catch (error) {
      if (!hasCode(error, "EXDEV")) throw error;
      cpSync(made, neighbour, { recursive: true });
    }
    for (const name of [...filesIn(neighbour), ""]) sync(join(neighbour, name));
    commit(neighbour);
  } finally {
    removeIfPresent(neighbour);
  }
}

function neighbourOf(path: string): string {
  return join(dirname(path), `.quiver-${crypto.randomUUID()}.tmp`);
}

/** What a killed stage left. */
function removeAbandoned(path: string): void {
  for (const { name } of entriesOf(dirname(path)).filter(({ name }) => /^\.quiver-[\da-f-]{36}\.tmp$/.test(name))) {
    const left = join(dirname(path), name);
    if (Date.now() - Number(statIfPresent(left)?.ctime) > ABANDONED_AFTER_MS) removeIfPresent(left);
  }
}

function sync(path: string): void {
  using file = Deno.openSync(path);
  file.syncSync();
}
