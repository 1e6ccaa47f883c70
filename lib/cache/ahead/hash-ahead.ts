import { modulePath } from "../../base/installation.ts";
import { Team } from "../../base/threads/team.ts";
import { FileHashes, isSettled, offerHash } from "../file-hashes.ts";
import { openCacheIndex } from "../schema.ts";
import { hashFile } from "./job.ts";

/** Has another thread hash a file that `FileHashes` will be asked for, unless the home knows its hash. */
export function hashAhead(path: string, info: Deno.FileInfo, home: string): Disposable | undefined {
  // Only then does an equal stamp prove that the file is still the one that was hashed.
  if (!isSettled(info) || isKnown(path, info, home)) return undefined;
  const team = new Team(modulePath("lib/cache/ahead/thread"), 2);
  const hash = Promise.withResolvers<string | undefined>();
  // Without a hash the file is hashed as usual, which meets any error again.
  const end = (made?: string): void => {
    hash.resolve(made);
    team[Symbol.dispose]();
  };
  team.delegate(hashFile, path).then(end, () => end());
  const withdraw = offerHash(path, info, hash.promise);
  return { [Symbol.dispose]: () => (withdraw(), end()) };
}

function isKnown(path: string, info: Deno.FileInfo, home: string): boolean {
  const index = openCacheIndex(home);
  try {
    return new FileHashes(index).remembered(path, info) !== undefined;
  } finally {
    index.close();
  }
}
