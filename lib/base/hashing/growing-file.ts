import { writeAll } from "../files.ts";
import { modulePath } from "../installation.ts";
import { sharedArray } from "../threads/shared.ts";
import { Team } from "../threads/team.ts";
import { type EarlyHash, isHashedEarly, keepEarlyHash } from "./early-hashes.ts";
import { followFile, STEP_BYTES, WRITTEN_ALL } from "./follow-file.ts";

/** Starting a thread costs about as much as hashing a few times this. */
const BYTES_WORTH_A_THREAD = 2 ** 23;

const offered: Team[] = [];

/**
 * Offers a team that has done its work, and that serves `followFile`, to the next large file, which then starts no thread.
 * The team ends with that file's hash, or else with the offer.
 */
export function offerTeam(team: Team): Disposable {
  team.keepOneOther();
  offered.push(team);
  return {
    [Symbol.dispose](): void {
      if (offered.includes(team)) offered.splice(offered.indexOf(team), 1)[0][Symbol.dispose]();
    },
  };
}

/** A new file that is written from start to end. Another thread may follow the writing, and hash it. */
export class GrowingFile implements Disposable {
  readonly #file: Deno.FsFile;
  #size = 0;
  #follower?: { readonly steps: Int32Array; readonly hash: EarlyHash };

  /** `expectedBytes` is a guess, which lets the thread start before the writing does. */
  constructor(readonly path: string, expectedBytes = 0) {
    this.#file = Deno.openSync(path, { write: true, create: true, truncate: true });
    this.#followFrom(expectedBytes);
  }

  write(bytes: Uint8Array): void {
    writeAll(this.#file, bytes);
    this.#size += bytes.length;
    this.#followFrom(this.#size);
    this.#tell(Math.floor(this.#size / STEP_BYTES));
  }

  [Symbol.dispose](): void {
    using file = this.#file;
    this.#tell(WRITTEN_ALL);
    if (this.#follower) keepEarlyHash(file.statSync(), this.#follower.hash);
  }

  #followFrom(size: number): void {
    if (this.#follower || size < BYTES_WORTH_A_THREAD || !isHashedEarly(this.path)) return;
    const steps = sharedArray(Int32Array, 1);
    const team = offered.pop() ?? new Team(modulePath("lib/base/hashing/thread"), 2);
    // If the thread fails, the file is hashed afterwards like any other.
    const hash = team.delegate(followFile, { path: this.path, steps }).catch(() => undefined);
    this.#follower = { steps, hash: hash.finally(() => team[Symbol.dispose]()) };
  }

  #tell(steps: number): void {
    if (this.#follower && Atomics.exchange(this.#follower.steps, 0, steps) !== steps) {
      Atomics.notify(this.#follower.steps, 0);
    }
  }
}
