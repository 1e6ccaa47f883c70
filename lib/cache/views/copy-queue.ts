import { importLate } from "../../base/import-late.ts";
import { modulePath } from "../../base/installation.ts";
import type { Job } from "../../base/threads/job.ts";
import { Team } from "../../base/threads/team.ts";

interface Paths {
  readonly from: string;
  readonly to: string;
}

/** Only the thread that does it loads the code for tables. */
export const copyJob: Job<Paths, Promise<void>> = {
  name: "write a view as one file",
  start: ({ from, to }) => async () => {
    const { copyWhole } = await importLate<typeof import("../open-table.ts")>(modulePath("lib/cache/open-table"));
    copyWhole(from, to);
  },
};

const waiting: (PromiseWithResolvers<void> & { readonly paths: Paths })[] = [];
let threads = 0;

/** There is at most a thread for each core, and each ends when no copy waits. */
export function copyOnThread(paths: Paths): Promise<void> {
  const copy = { ...Promise.withResolvers<void>(), paths };
  waiting.push(copy);
  if (threads < navigator.hardwareConcurrency) void work();
  return copy.promise;
}

async function work(): Promise<void> {
  using team = new Team(modulePath("lib/cache/views/copy-thread"), 2);
  threads++;
  for (let next; (next = waiting.shift());) await team.delegate(copyJob, next.paths).then(next.resolve, next.reject);
  threads--;
}
