import { pathToFileURL } from "node:url";
import { isQuiverLib, isReadyMadeTask } from "./locations.ts";
import type { Module, Modules } from "./modules.ts";
import { Heap } from "./values/heap.ts";
import { Inspector } from "./values/inspector.ts";
import type { LoadClock } from "./values/load-clock.ts";

export interface Observation {
  readonly heap: Heap;
  /** The namespaces of the modules that are loaded already and that a task may import as it runs. */
  readonly namespaces: ReadonlyMap<Module, object>;
}

/** Reads the values that `roots` lead to. Undefined where the runtime has no inspector or denies its use. */
export async function observe(
  roots: readonly unknown[],
  modules: Modules,
  clock?: LoadClock,
): Promise<Observation | undefined> {
  try {
    using inspector = await Inspector.open();
    const namespaces = new Map<Module, object>();
    for (const module of importedLate(modules)) {
      const url = pathToFileURL(module.path).href;
      if (await inspector.scripts.isLoaded(url)) namespaces.set(module, await import(url));
    }
    return { heap: await Heap.explore([...roots, ...namespaces.values()], modules, inspector, clock), namespaces };
  } catch {
    return undefined;
  }
}

/** The user's modules that `import()` may lead to. The body of a ready-made task is loaded only when that runs. */
function importedLate(modules: Modules): Module[] {
  return modules.withImports(
    modules.imported.flatMap((importer) =>
      importer.units.flatMap(({ loads }) => loads).flatMap((load) => {
        if ("computed" in load) return modules.imported.filter((module) => module !== modules.workflow);
        const location = modules.locate(load, importer);
        return location.kind === "code" && !isQuiverLib(location.path) ? [modules.at(location.path)] : [];
      })
    ),
  ).filter((module) => !isReadyMadeTask(module.path) || modules.imported.includes(module));
}
