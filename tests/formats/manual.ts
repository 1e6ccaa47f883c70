import { cpSync } from "node:fs";
import { join } from "node:path";
import { QUIVER_ROOT } from "../../lib/base/installation.ts";
import { Sandbox } from "../support/sandbox.ts";

/** Each folder in here has the workflows of one release's manual, with their inputs and results. None is ever edited. */
export const MANUALS = join(QUIVER_ROOT, "tests/fixtures/manuals");

/** A run of a workflow file, as `expected.json` records it. */
export interface ManualRun {
  path: string;
  flags: string[];
  stages: string[];
  results: unknown;
}

/** A copy of a manual to work in. */
export function openManual(name: string) {
  const box = new Sandbox();
  cpSync(join(MANUALS, name), box.folder, { recursive: true });
  return box;
}
