import assert from "node:assert/strict";
import { denoRunArguments } from "../../lib/base/installation.ts";
import type { RunDocument } from "../../lib/history/document.ts";

/** Starts a command of Quiver's. The caller must read both its pipes. */
export function spawnQuiver(home: string, args: readonly string[], project?: string): Deno.ChildProcess {
  return new Deno.Command(Deno.execPath(), {
    args: [...denoRunArguments("lib/cli/main"), ...args],
    cwd: project,
    env: { QUIVER_HOME: home, ...project && { INIT_CWD: project } },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

/** A `run` or `rerun` that must succeed. */
export async function runToEnd(home: string, args: readonly string[]): Promise<RunDocument> {
  const { code, stdout, stderr } = await spawnQuiver(home, [...args, "--json"]).output();
  assert.equal(code, 0, new TextDecoder().decode(stderr).slice(-2000));
  return JSON.parse(new TextDecoder().decode(stdout));
}

/** The ids of the living processes whose environment holds `marker`. Linux only. */
export function processesMarked(marker: string): number[] {
  return [...Deno.readDirSync("/proc")].map(({ name }) => Number(name)).filter((pid) => {
    try {
      return Number.isInteger(pid) && Deno.readTextFileSync(`/proc/${pid}/environ`).includes(marker);
    } catch {
      // It has ended, or is another user's.
      return false;
    }
  });
}
