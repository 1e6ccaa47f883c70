import { dirname, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { sha256 } from "../../base/hash.ts";
import { denoConfigPath, QUIVER_ROOT } from "../../base/installation.ts";
import type { Task } from "../../dag/task.ts";

export interface CodeFingerprint {
  /** Label → hash. A label is shown to users as "<label> changed". */
  readonly parts: Readonly<Record<string, string>>;
  /** Absolute paths of the local files that the task reaches. */
  readonly files: readonly string[];
}

/** Fingerprints the code of each task of a workflow that this process has imported and built. */
export async function fingerprintTasks(
  workflowPath: string,
  tasks: readonly Task[],
  options: { cacheFolder: string; params: Record<string, unknown> },
): Promise<Map<Task, CodeFingerprint>> {
  const args = ["info", "--json", "--config", denoConfigPath(), workflowPath];
  const { stdout } = await new Deno.Command(Deno.execPath(), { args }).output();
  const { modules }: { modules: { specifier: string }[] } = JSON.parse(new TextDecoder().decode(stdout));
  const files = modules.filter(({ specifier }) => specifier.startsWith("file:"))
    .map(({ specifier }) => fileURLToPath(specifier));
  const shared = Object.fromEntries(files.map((path) => [
    relative(path.startsWith(QUIVER_ROOT) ? QUIVER_ROOT : dirname(workflowPath), path),
    sha256(Deno.readFileSync(path)),
  ]));
  return new Map([...new Set(tasks)].map((task, index) => {
    const params = String(task.origin.stack).includes("build") ? options.params : null;
    return [task, { parts: { ...shared, "the task": sha256(JSON.stringify([index, params])) }, files }];
  }));
}
