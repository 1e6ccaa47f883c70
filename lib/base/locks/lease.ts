import { join } from "node:path";
import { hasCode } from "../errors.ts";
import { entriesOf, removeIfPresent, statIfPresent, writeAll } from "../files.ts";

const leaseFolder = (home: string): string => join(home, "live");

/**
 * A file that a run keeps locked while it lives. The system frees the lock however the process dies, so liveness
 * needs no heartbeat and cannot be fooled by a reused process id. The file lists the outputs that the run uses.
 */
export class Lease {
  readonly #file: Deno.FsFile;
  readonly #path: string;

  constructor(home: string, readonly runId: string) {
    Deno.mkdirSync(leaseFolder(home), { recursive: true });
    this.#path = join(leaseFolder(home), runId);
    // Locked before it takes its name, so that nobody sees it free.
    const unnamed = join(leaseFolder(home), `.${runId}`);
    this.#file = Deno.openSync(unnamed, { append: true, create: true });
    this.#file.lockSync(true);
    Deno.renameSync(unnamed, this.#path);
  }

  add(line: string): void {
    writeAll(this.#file, new TextEncoder().encode(`${line}\n`));
  }

  [Symbol.dispose](): void {
    removeIfPresent(this.#path);
    this.#file.close();
  }
}

export function isLive(home: string, runId: string): boolean {
  try {
    using file = Deno.openSync(join(leaseFolder(home), runId));
    return !file.tryLockSync(false);
  } catch (error) {
    if (hasCode(error, "ENOENT")) return false;
    throw error;
  }
}

/** The lines of every live run's lease. */
export function leasedLines(home: string): Set<string> {
  return new Set(
    entriesOf(leaseFolder(home)).filter(({ name }) => isLive(home, name)).flatMap(({ name }) => {
      try {
        return Deno.readTextFileSync(join(leaseFolder(home), name)).split("\n");
      } catch (error) {
        if (hasCode(error, "ENOENT")) return [];
        throw error;
      }
    }),
  );
}

/** When the oldest live run began: `Infinity` if there is none, and 0 where the file system cannot tell. */
export function earliestLiveStart(home: string): number {
  const live = entriesOf(leaseFolder(home)).filter(({ name }) => isLive(home, name));
  return Math.min(...live.map(({ name }) => Number(statIfPresent(join(leaseFolder(home), name))?.birthtime ?? 0)));
}

/** Where a run keeps its temporary files. */
export function scratchFolder(home: string, runId: string): string {
  return join(home, "tmp", runId);
}

/** Removes the leases and temporary files that killed runs left. */
export function sweepDeadRuns(home: string): void {
  for (const folder of [join(home, "tmp"), leaseFolder(home)]) {
    for (const { name } of entriesOf(folder)) {
      if (!name.startsWith(".") && !isLive(home, name)) removeIfPresent(join(folder, name));
    }
  }
}
