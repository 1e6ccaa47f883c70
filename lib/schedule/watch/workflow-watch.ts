import { stampOfPath } from "../../base/files.ts";
import type { Places } from "../../base/places.ts";
import { workflowFiles } from "../../engine/workflow-files.ts";
import { withConflicts } from "./conflicts.ts";
import { inspectWorkflow, type WorkflowInspection } from "./inspect.ts";
import { stampsOf } from "./stamps.ts";
import type { Settings } from "../settings.ts";
import type { TickLog } from "../tick-log.ts";

export interface Watched extends WorkflowInspection {
  readonly file: string;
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
// A file that is away for a moment, as in a change of branch, has its name again when it returns.
const NAME_KEPT_MS = 600_000;

/** The project's workflows as they are on disk now. */
export class WorkflowWatch {
  readonly #known = new Map<string, Known>();
  readonly #inspecting = new Set<string>();
  readonly #conflicts = new Map<string, string | undefined>();
  readonly #lastSeen = new Map<string, number>();
  #isStamping = false;
  #files = new Map<string, string>();

  constructor(
    private readonly places: Places,
    private readonly ticks: TickLog,
    private readonly log: (line: string) => void,
  ) {}

  get isBusy(): boolean {
    return this.#inspecting.size > 0;
  }

  /** In the order of their files' names. */
  all(): Watched[] {
    const owners = this.ticks.owners();
    // A file that is still loading keeps its name from a copy that was quicker.
    const loading = [...owners].filter(([, file]) => this.#files.has(file) && !this.#known.has(file))
      .map(([name, file]): Watched => ({ name, file, path: this.#files.get(file)!, params: [], stamps: {} }));
    const known = [...this.#known.values()].map(({ workflow }) => workflow).sort((a, b) =>
      a.file.localeCompare(b.file)
    );
    return withConflicts([...known, ...loading], owners).slice(0, known.length);
  }

  /** Inspects each file that is new or has changed, side by side, so that one that hangs holds up no other. */
  async refresh(schedules: Settings["schedules"], signal: AbortSignal): Promise<void> {
    if (this.#isStamping) return;
    this.#isStamping = true;
    const imported = [...this.#known.values()].flatMap(({ workflow }) => Object.keys(workflow.stamps));
    const stamps = await stampsOf(imported, signal).finally(() => this.#isStamping = false);
    if (signal.aborted) return;
    const files = this.#files = workflowFiles(this.places.project);
    for (const file of this.#known.keys()) if (!files.has(file)) this.#known.delete(file);
    const stampNow = (path: string): string => stamps.getOrInsertComputed(path, stampOfPath);
    const isCurrent = (known: Known | undefined, path: string): boolean =>
      known?.workflow.path === path && known.schedules === JSON.stringify(schedules) &&
      Object.entries(known.workflow.stamps).every(([file, stamp]) => stampNow(file) === stamp) &&
      (known.workflow.error === undefined || Date.now() - known.at < RETRY_BROKEN_MS);
    const stale = [...files].filter(([file, path]) =>
      !this.#inspecting.has(file) && !isCurrent(this.#known.get(file), path)
    );
    await Promise.all(stale.map(([file, path]) => this.#inspect(file, path, schedules)));
    if (!this.isBusy) this.#settleNames();
  }

  /** Records which file has each name, and logs each new conflict. */
  #settleNames(): void {
    const owners = this.ticks.owners();
    for (const { file, name, error } of this.all()) {
      const conflict = error === this.#known.get(file)!.workflow.error ? undefined : error;
      if (conflict && conflict !== this.#conflicts.get(file)) this.log(`${file} is broken: ${conflict}`);
      this.#conflicts.set(file, conflict);
      this.#lastSeen.set(file, Date.now());
      const owner = owners.get(name);
      if (error || owner === file) continue;
      const isAway = owner !== undefined && !this.#files.has(owner) &&
        Date.now() - this.#lastSeen.getOrInsert(owner, Date.now()) < NAME_KEPT_MS;
      if (!isAway) this.ticks.setOwner(name, file);
    }
  }

  async #inspect(file: string, path: string, schedules: Settings["schedules"]): Promise<void> {
    this.#inspecting.add(file);
    try {
      const before = this.#known.get(file)?.workflow;
      const own = { [path]: stampOfPath(path) };
      const { home, project } = this.places;
      const found = await inspectWorkflow({ path, home, project, schedules }, project);
      const owned = [...this.ticks.owners()].find(([, owner]) => owner === file)?.[0];
      const workflow = {
        ...found,
        stamps: { ...found.stamps, ...own },
        name: found.name ?? before?.name ?? owned ?? file,
        file,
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
