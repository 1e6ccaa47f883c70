import { dirname, join } from "node:path";
import { removeIfPresent } from "../base/files.ts";

/** Fills a hidden file beside `path`, syncs it, and lets `commit` rename it. Nothing is left behind on failure. */
export async function withTemporaryFile<Result>(
  path: string,
  fill: (temporary: string) => Promise<void>,
  commit: (temporary: string) => Result,
): Promise<Result> {
  Deno.mkdirSync(dirname(path), { recursive: true });
  const temporary = join(dirname(path), `.${crypto.randomUUID()}.tmp`);
  try {
    await fill(temporary);
    await syncFile(temporary);
    return commit(temporary);
  } finally {
    removeIfPresent(temporary);
  }
}

export async function syncFile(path: string): Promise<void> {
  using file = await Deno.open(path, { write: true });
  await file.sync();
}
