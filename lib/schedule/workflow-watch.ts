import { stampOf, statIfPresent } from "../base/files.ts";
import type { Places } from "../base/places.ts";
import { workflowFiles } from "../engine/workflow-files.ts";
import { type Inspection, inspectWorkflow } from "./inspection.ts";
import type { Settings } from "./settings.ts";

export interface Watched extends Inspection {
  readonly name: string;
  readonly path: string;
}

interface Known {
  readonly workflow: Watched;
  readonly schedules: string;
  readonly at: number;
}

// A broken workflow may be mended by a file that it could not name yet.
const RETRY_BROKEN_MS = 10_000;

/** The project's workflows as they are on disk now. */
export class WorkflowWatch {
  readonly #known = new Map<string, Known>();
  readonly #inspecting = new Set<string>();

  constructor(private readonly places: Places, private readonly log: (line: string) => void) {}

  /** In name order. Of two files that declare one name, the second is an error. */
  all(): Watched[] {
    const owners = new Map<string, string>();
    return [...this.#known].sort(([a], [b]) => a.localeCompare(b)).map(([file, { workflow }]) => {
      const owner = owners.get(workflow.name);
      if (owner === undefined) return owners.set(workflow.name, workflow.path) && workflow;
      const error = `${owner} already declares the name "${workflow.name}". Give this workflow another.`;
      return { ...workflow, name: file === workflow.name ? `${file} (second)` : file, schedule: undefined, error };
    });
  }

  /** Inspects each file that is new or has changed, side by side, so that one that hangs holds up no other. */
  async refresh(schedules: Settings["schedules"]): Promise<void> {
    const files = workflowFiles(this.places.project);
    for (const file of this.#known.keys()) if (!files.has(file)) this.#known.delete(file);
    const stamps = new Map<string, string>();
    const stampNow = (path: string): string => stamps.getOrInsertComputed(path, currentStamp);
    const isCurrent = (known: Known | undefined, path: string): boolean =>
      known?.workflow.path === path && known.schedules === JSON.stringify(schedules) &&
      Object.entries(known.workflow.stamps).every(([file, stamp]) => stampNow(file) === stamp) &&
      (known.workflow.error === undefined || Date.now() - known.at < RETRY_BROKEN_MS);
    const stale = [...files].filter(([file, path]) =>
      !this.#inspecting.has(file) && !isCurrent(this.#known.get(file), path)
    );
    await Promise.all(stale.map(([file, path]) => this.#inspect(file, path, schedules)));
  }

  async #inspect(file: string, path: string, schedules: Settings["schedules"]): Promise<void> {
    this.#inspecting.add(file);
    try {
      const before = this.#known.get(file)?.workflow;
      const own = { [path]: currentStamp(path) };
      const found = await inspectWorkflow({ path, home: this.places.home, schedules }, this.places.project);
      const workflow = {
        ...found,
        stamps: { ...found.stamps, ...own },
        name: found.name ?? before?.name ?? file,
        path,
      };
      this.#known.set(file, { workflow, schedules: JSON.stringify(schedules), at: Date.now() });
      if (found.error !== before?.error) {
        this.log(found.error ? `${file} is broken: ${found.error}` : `${file} loads again.`);
      }
    } finally {
      this.#inspecting.delete(file);
    }
  }
}

function currentStamp(path: string): string {
  const info = statIfPresent(path);
  return info ? stampOf(info) : "";
}
