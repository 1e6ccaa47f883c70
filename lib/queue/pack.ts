import { join, relative } from "node:path";
import { sha256 } from "../base/hash.ts";
import { basePath, type Stored } from "../cache/stored.ts";
import type { Job, JobInput } from "../engine/executor.ts";
import type { PackedInput, Ticket } from "./protocol.ts";
import type { SharedFiles } from "./shared-files.ts";

// Redis holds a ticket in memory, once for every item of a mapped stage.
const LONGEST_INLINE_JSON = 4096;

/** Puts a job's files in the shared store, and returns its inputs without this machine's paths to them. */
export async function packInputs(job: Job, shared: SharedFiles): Promise<Ticket["inputs"]> {
  const packed = Object.entries(job.inputs).map(async ([name, input]) => [name, await pack(input, shared)]);
  return Object.fromEntries(await Promise.all(packed));
}

/** The user's own text that packing an input would send along. */
export function textsInTicket(input: JobInput): string[] {
  if (input.kind === "json") return [input.json];
  return input.kind === "source" ? [input.path, ...Object.keys(input.files)] : [];
}

async function pack(input: JobInput, shared: SharedFiles): Promise<PackedInput> {
  switch (input.kind) {
    case "list":
      return { kind: "list", items: await Promise.all(input.items.map((item) => pack(item, shared))) };
    case "json": {
      if (input.json.length <= LONGEST_INLINE_JSON) return input;
      const bytes = new TextEncoder().encode(input.json);
      const stored: Stored = { kind: "value", hash: sha256(bytes), size: bytes.length };
      await shared.put(stored, bytes);
      return stored;
    }
    case "source": {
      const { hash, root, path } = input;
      const files = await Promise.all(
        Object.entries(input.files).map(async ([name, hash]) => {
          const stored: Stored = { kind: "bytes", hash, size: Deno.statSync(join(root, name)).size };
          await shared.putUserFile(stored, join(root, name));
          return [name, stored] as const;
        }),
      );
      return { kind: "source", hash, root, path: relative(root, path), files: Object.fromEntries(files) };
    }
    default: {
      const { path, ...stored } = input;
      const bases = stored.bases?.map((base) => shared.put(base, basePath(path, base.hash))) ?? [];
      await Promise.all([...bases, shared.put(stored, path)]);
      return stored;
    }
  }
}
