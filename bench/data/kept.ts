import { createHash } from "node:crypto";
import { join } from "node:path";
import { installOnce } from "../../scripts/services/tools.ts";
import { type Bench, cachePath } from "../harness/bench.ts";

const PROBE_ROWS = 1000;

/** A generated file, kept in the cache. A small sample's hash is in its name, so a changed generator makes a new one. */
export async function keptFile(
  bench: Bench,
  name: string,
  rows: number,
  write: (path: string, rows: number) => void,
): Promise<string> {
  const probe = join(bench.scratch, `probe-${name}`);
  write(probe, PROBE_ROWS);
  const hash = createHash("sha256").update(Deno.readFileSync(probe)).digest("hex").slice(0, 8);
  const folder = cachePath("data", `${name}-${rows}-${hash}`);
  await installOnce(folder, (unfinished) => Promise.resolve(write(join(unfinished, name), rows)));
  return join(folder, name);
}
