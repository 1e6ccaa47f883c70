import { createHash } from "node:crypto";
import { messageOf } from "../errors.ts";
import type { Job } from "../threads/job.ts";

/** The writer tells how far it is in steps of this size. */
export const STEP_BYTES = 2 ** 18;
export const WRITTEN_ALL = 2 ** 31 - 1;
const SYNC_BYTES = 2 ** 24;

/** Gives the SHA-256 of a file that another thread is still writing, or the error with which the disk refused it. */
export const followFile: Job<{ path: string; steps: Int32Array }, string | Error> = {
  name: "follow-file",
  start: ({ path, steps }) => () => {
    using file = Deno.openSync(path);
    const [hash, chunk] = [createHash("sha256"), new Uint8Array(STEP_BYTES)];
    for (let position = 0, synced = 0;;) {
      const written = Atomics.load(steps, 0);
      if (position >= written * STEP_BYTES) {
        // While it has nothing to do, it shortens the writer's wait for the disk at the end.
        if (position - synced >= SYNC_BYTES) {
          try {
            file.syncDataSync();
          } catch (error) {
            return new Error(`Cannot write ${path} to the disk: ${messageOf(error)}`);
          }
          synced = position;
        }
        Atomics.wait(steps, 0, written);
        continue;
      }
      const count = file.readSync(chunk.subarray(position % STEP_BYTES));
      if (count === null && written === WRITTEN_ALL) return hash.digest("hex");
      if (count === null) throw new Error(`${path} is shorter than what was written to it`);
      hash.update(chunk.subarray(position % STEP_BYTES, position % STEP_BYTES + count));
      position += count;
    }
  },
};
