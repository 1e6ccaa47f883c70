/** The hashes of the large files that the current stage wrote, which were made during the writing. */

/** Undefined if the thread failed. An error is the disk's, which the system tells only once. */
export type EarlyHash = Promise<string | Error | undefined>;

let watchedFolder: string | undefined;
const hashes = new Map<string, EarlyHash>();

/** From now on, large files in this folder are hashed while they are written. Earlier hashes are forgotten. */
export function hashWhileWriting(folder: string): void {
  watchedFolder = `${folder}/`;
  hashes.clear();
}

export function isHashedEarly(path: string): boolean {
  return watchedFolder !== undefined && path.startsWith(watchedFolder);
}

export function keepEarlyHash(file: Deno.FileInfo, hash: EarlyHash): void {
  hashes.set(identityOf(file), hash);
}

/** The SHA-256 of a file, under any of its names, if it was hashed while written and has not changed since. */
export async function earlyHashOf(path: string): Promise<string | undefined> {
  const hash = await hashes.get(identityOf(Deno.statSync(path)));
  if (hash instanceof Error) throw hash;
  return hash;
}

/** Without the time of change, which a new link moves. */
function identityOf({ dev, ino, size, mtime }: Deno.FileInfo): string {
  return `${dev}:${ino}:${size}:${mtime?.getTime()}`;
}
