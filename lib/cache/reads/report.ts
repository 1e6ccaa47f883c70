/** How a task tells the cache what native code or a subprocess read for it. Outside a worker these do nothing. */
import { type Fact, note, within } from "./notes.ts";

/** A file, present or not, or a folder or glob with all its files. */
export function reportFile(path: string): void {
  note({ type: "access", access: "tree", path });
}

export function reportListing(folder: string): void {
  note({ type: "access", access: "read", path: folder });
}

export function reportVariable(name: string): void {
  note({ type: "variable", name });
}

/** A file that the stage wrote whole, and so does not depend on. */
export function reportWrite(path: string): void {
  note({ type: "access", access: "write", path });
}

/** A file or folder that the stage made. It runs again unless that is still as it left it. */
export function reportProduct(path: string): void {
  note({ type: "access", access: "made", path });
}

export function reportFact(fact: Fact): void {
  note({ type: "fact", fact });
}

/** Marks the stage as having used `what`, such as "the network", which cannot be checked before reuse. */
export function reportUnwatched(what: string): void {
  note({ type: "unwatched", what });
}

/** Keeps this result out of the cache. `why` comes before ", so this result is not cached." */
export function reportUnrepeatable(why: string): void {
  note({ type: "unrepeatable", why });
}

/** Nothing that `work` does before it returns is recorded or marked, except what it reports. */
export function accountedFor<Result>(work: () => Result): Result {
  return within({}, work);
}

/** The connections of `work` leave no mark, since it reports as facts what they brought. */
export async function withNetworkAccountedFor<Result>(work: () => Promise<Result>): Promise<Result> {
  note({ type: "network", opens: true });
  try {
    return await work();
  } finally {
    note({ type: "network", opens: false });
  }
}
