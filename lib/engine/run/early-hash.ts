import { hashAhead } from "../../cache/ahead/hash-ahead.ts";
import { withoutOptional } from "../../dag/ports.ts";
import type { Graph } from "../../dag/wiring/graph.ts";
import type { Request } from "../plan/prepare.ts";
import { isRemote, localPathOf } from "../sources.ts";

/** Starting a thread costs about as much as hashing this. */
const BYTES_WORTH_A_THREAD = 2 ** 25;

/** Begins to hash the first large file that a first stage takes as its source, while the code is still fingerprinted. */
export function hashSourceEarly({ stages }: Graph, { cwd, home }: Request): Disposable | undefined {
  for (const { needs, task, inputs } of stages.values()) {
    for (const [name, source] of needs.length === 0 ? Object.entries(inputs) : []) {
      if (withoutOptional(task.inputs[name]).kind !== "source" || typeof source !== "string" || isRemote(source)) {
        continue;
      }
      try {
        const path = localPathOf(source, cwd);
        const info = Deno.statSync(path);
        if (info.isFile && info.size >= BYTES_WORTH_A_THREAD) return hashAhead(path, info, home);
      } catch {
        // It may be a glob. Any other fault its stage meets again, and reports.
      }
    }
  }
}
