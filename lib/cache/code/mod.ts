/**
 * Fingerprints of the code that a task can reach. Two views add up. The text of the modules gives declarations,
 * top-level statements and packages, also of code that is not loaded yet. The values in memory give what a task has
 * captured and what top-level names hold, which no reading of the text can tell.
 */
import type { Task } from "../../dag/task.ts";
import type { WatchScope } from "../reads/reads.ts";
import { CodeGraph } from "./code-graph.ts";
import { globalEffects, globalsSetBy } from "./load-time.ts";
import { Modules } from "./modules.ts";
import { observe } from "./observe.ts";
import { OutlineCache } from "./outline-cache.ts";
import { hashesByLabel, hashOf, type Part } from "./part.ts";
import { Reaches } from "./reaches.ts";
import { commonParts, everythingPart, tableParts } from "./shared-parts.ts";
import { TaskReader, valuesOf } from "./task-parts.ts";
import { ValueGraph } from "./value-graph.ts";
import type { LoadClock } from "./values/load-clock.ts";

export interface CodeFingerprint {
  /** Label → hash. A label is shown to users as "<label> changed". */
  readonly parts: Readonly<Record<string, string>>;
  /** Absolute paths of the local files whose edit could change what the task does. */
  readonly files: readonly string[];
  readonly scope: WatchScope;
}

export interface FingerprintOptions {
  readonly cacheFolder: string;
  /** What `build` was given. They count only for a task whose captured values cannot be read. */
  readonly params: Record<string, unknown>;
  readonly tick?: string;
  readonly clock?: LoadClock;
}

/** Fingerprints the tasks of a workflow that this process has imported and built: all of them, in the stages' order. */
export async function fingerprintTasks(
  workflowPath: string,
  tasks: readonly Task[],
  { cacheFolder, params, tick, clock }: FingerprintOptions,
): Promise<Map<Task, CodeFingerprint>> {
  const modules = new Modules(workflowPath, new OutlineCache(cacheFolder, workflowPath));
  const effects = globalEffects(modules);
  const globals = [...globalsSetBy(modules, effects)];
  const taskValues = new Map(tasks.map((task) => [task, valuesOf(task)]));
  const roots = [...taskValues.values()].flatMap(({ run, declaration }) => [run, declaration]);
  const observed = await observe([...roots, ...globals.map(([, value]) => value)], modules, clock);

  const code: CodeGraph = new CodeGraph(modules, {
    cacheFolder,
    params,
    stateOf(module): Part[] {
      const namespace = observed?.namespaces.get(module);
      return values && namespace ? [values.held({ kind: "namespace", module, id: module.id }, namespace)] : [];
    },
  });
  const given = Deno.inspect([params, tick], { depth: Infinity, iterableLimit: Infinity, strAbbreviateSize: Infinity });
  const runInputs = { label: "captured params", hash: hashOf(given) };
  const everything = everythingPart(code, runInputs);
  const values = observed && new ValueGraph(observed.heap, code, everything);
  const reader = values && new TaskReader(values, modules);
  const reaches = new Reaches([
    ...commonParts(code, effects, runInputs),
    ...values ? globals.map(([name, value]) => values.held({ kind: "global", name, id: name }, value)) : [],
    // Any of these files may decide which task a stage gets, and what that task captures.
    ...modules.imported.map(({ path }) => ({ file: path })),
  ]);

  const fingerprints = new Map<Task, CodeFingerprint>();
  for (const [task, held] of taskValues) {
    const own = reader?.read(task, held);
    const isOpaque = !own || own.isOpaque;
    const reach = reaches.from([...own?.roots ?? [], ...tableParts(code, task), ...isOpaque ? [everything] : []]);
    const place = isOpaque ? [{ label: "the task's place in the workflow", hash: hashOf(fingerprints.size) }] : [];
    const parts = hashesByLabel([...own?.parts(reach.names) ?? [], ...place], reach.hashes);
    fingerprints.set(task, { parts, files: reach.files, scope: reach.scope });
  }
  modules.outlines.save();
  return fingerprints;
}

/** The workflow's file and the local files that it imports, found without loading any. */
export function importedFiles(workflowPath: string, cacheFolder: string): string[] {
  const modules = new Modules(workflowPath, new OutlineCache(cacheFolder, workflowPath));
  const files = modules.imported.map(({ path }) => path);
  modules.outlines.save();
  return files;
}
