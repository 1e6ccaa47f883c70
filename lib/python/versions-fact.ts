import { globSync } from "node:fs";
import { join } from "node:path";
import { stampOfPath } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import { findPython } from "./find-python.ts";
import { type Installed, MARK, RUNNER_FOLDER, RUNNER_MAIN } from "./protocol.ts";

/** These stand where a package's name would. */
export const PYTHON_ITSELF = "(python)";
export const RUNNER = "(runner)";

const described = new Map<string, { readonly installed: Installed; readonly stamps: string }>();
let runnerHash: string | undefined;

/** The version of a package that the script's Python would import now. */
export default function presentVersion(name: string, script: string): string {
  const python = findPython(script);
  let known = described.get(python);
  if (!known || known.stamps !== stampsOf(python, known.installed)) {
    const { stdout } = new Deno.Command(python, { args: [RUNNER_MAIN, "describe"] }).outputSync();
    const installed: Installed = JSON.parse(new TextDecoder().decode(stdout).split(MARK)[1].split("\n")[0]);
    described.set(python, known = { installed, stamps: stampsOf(python, installed) });
  }
  return versionIn(known.installed, name);
}

export function versionIn({ version, packages }: Installed, name: string): string {
  if (name === PYTHON_ITSELF) return version;
  if (name !== RUNNER) return Object.hasOwn(packages, name) ? packages[name] : "not installed";
  return runnerHash ??= sha256(
    globSync("**/*.py", { cwd: RUNNER_FOLDER }).sort().map((file) => Deno.readTextFileSync(join(RUNNER_FOLDER, file)))
      .join("\0"),
  );
}

/** Changes when a package is installed or removed. */
export function stampsOf(python: string, { folders }: Installed): string {
  return [python, ...folders].map(stampOfPath).join();
}
