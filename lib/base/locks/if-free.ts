import { dirname } from "node:path";

/** Does `work` unless another caller, in any process, is at work under the same lock file. A death frees the lock. */
export async function ifFree(lockPath: string, work: () => Promise<void>): Promise<void> {
  Deno.mkdirSync(dirname(lockPath), { recursive: true });
  using lock = Deno.openSync(lockPath, { append: true, create: true });
  if (lock.tryLockSync(true)) await work();
}
