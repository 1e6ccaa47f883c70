import type { FileHashes } from "../file-hashes.ts";
import type { AuditLog } from "./audit-log.ts";
import {
  changedDuringRun,
  dependenciesOf,
  type Dependency,
  hasMoved,
  isCoveredBy,
  type KeyedSource,
  pathReads,
  variableReads,
} from "./dependencies.ts";
import { portable } from "./portable.ts";
import type { Anchors, LoadReads, Read, Reads, Watched, WatchScope } from "./reads.ts";
import type { Trace } from "./trace.ts";
import { countsInWhole } from "./variables.ts";

export interface WatchedJob extends WatchScope {
  readonly anchors: Anchors;
  readonly sources: readonly KeyedSource[];
  /** The modules that fingerprints cover. */
  readonly codeFiles: readonly string[];
}

interface Found {
  readonly reads: readonly Read[];
  readonly unwatched: readonly string[];
  readonly unrepeatable?: string;
}

const MOST_EXPLAINING = 12;
/** Each later job that shares their memory would carry all these reads, so a new worker is cheaper. */
const MOST_REMEMBERED = 200;

/** Works out what each job of one worker depends on. */
export class Watcher {
  /** Earlier jobs that may have left what they read in memory. */
  readonly #earlier: { readonly trace: Trace; readonly memory: readonly string[] }[] = [];
  readonly #ofLoad = new Map<LoadReads | "explaining", Promise<Found>>();
  #load?: { readonly dependencies: readonly Dependency[]; readonly edited?: string };

  /** `firstSeen` is shared by the workers of a run: what the first of them found on load. */
  constructor(
    private readonly log: AuditLog,
    private readonly hashes: Pick<FileHashes, "of">,
    private readonly firstSeen: Map<string, string>,
  ) {}

  get remembersTooMuch(): boolean {
    return this.#earlier.reduce((sum, { trace }) => sum + trace.size, 0) > MOST_REMEMBERED;
  }

  #remember(trace: Trace, { memory }: WatchedJob): void {
    for (const [path, { seen }] of trace.paths) if (seen.size === 0) trace.paths.delete(path);
    const isRepeat = this.#earlier.some((earlier) =>
      memory.every((name) => earlier.memory.includes(name)) && earlier.trace.includes(trace)
    );
    if (trace.size > 0 && !isRepeat) this.#earlier.push({ trace, memory });
  }

  /** Takes each job that ends well, since one that is never cached may fill memory too. */
  async take(trace: Trace, job: WatchedJob, isCached: boolean): Promise<Watched> {
    this.#loaded(job);
    for (const [path, use] of trace.paths) {
      if (job.sources.some((source) => isCoveredBy(source, path, use))) trace.paths.delete(path);
    }
    const watched = isCached ? await this.#watched(trace, job) : {};
    const reads = isCached && !watched.unrepeatable ? watched.reads : this.#variablesAlone(trace, job);
    if (job.memory.length > 0) this.#remember(trace, job);
    return { ...watched, reads };
  }

  /** Nothing checks the reads of a result that is never reused. Its variables still tell whether a secret went into it. */
  #variablesAlone(trace: Trace, job: WatchedJob): Reads | undefined {
    const { load, variables = {} } = this.log;
    const checked = [trace, ...this.#sharingMemoryWith(job)]
      .flatMap((one) => variableReads(one.variables.keys(), one.tookEnvironment, variables));
    const onLoad = load.tookEnvironment ? [] : variableReads(load.variables.keys(), false, variables);
    return readsOf([{ reads: checked, unwatched: [] }], onLoad, job);
  }

  #sharingMemoryWith(job: WatchedJob): Trace[] {
    return this.#earlier.filter(({ memory }) => memory.some((name) => job.memory.includes(name)))
      .map(({ trace }) => trace);
  }

  async #watched(trace: Trace, job: WatchedJob): Promise<Watched> {
    const { edited } = this.#loaded(job);
    if (edited) return { unrepeatable: changedDuringRun(edited, job.anchors) };
    const found = [await this.#found(trace, dependenciesOf(trace), job)];
    for (const earlier of this.#sharingMemoryWith(job)) {
      found.push(await this.#found(earlier, dependenciesOf(earlier), job));
    }
    if (job.loadReads) found.push(await this.#foundOnLoad(job.loadReads, job));
    const unrepeatable = found.find((one) => one.unrepeatable)?.unrepeatable;
    if (unrepeatable) return { unrepeatable };
    const onLoad = job.loadReads === "all" ? [] : (await this.#foundOnLoad("explaining", job)).reads;
    return { reads: readsOf(found, onLoad, job) };
  }

  /** The key holds the values that the runner computed on load. If a file differed for this worker, so may they. */
  #loaded(job: WatchedJob): { dependencies: readonly Dependency[]; edited?: string } {
    if (this.#load) return this.#load;
    const dependencies = withoutCode(dependenciesOf(this.log.load), job);
    const edited = dependencies.filter(({ kind, path, use, isOwn }) => {
      if (isOwn) return false;
      const { stamp, changedAt } = use.seen.get(kind)!;
      const isAsAtFirst = this.firstSeen.getOrInsert(`${kind} ${path}`, stamp) === stamp;
      return !isAsAtFirst || changedAt > this.log.load.since;
    });
    return this.#load = { dependencies, edited: edited[0]?.path };
  }

  #foundOnLoad(which: LoadReads | "explaining", job: WatchedJob): Promise<Found> {
    return this.#ofLoad.getOrInsertComputed(which, async () => {
      const { load, variables = {} } = this.log;
      const { dependencies } = this.#loaded(job);
      if (which === "all") return await this.#found(load, dependencies, job);
      const isOfPackages = which === "by packages";
      const names = [...load.variables].flatMap(([name, byPackage]) =>
        (isOfPackages ? byPackage && countsInWhole(name) : !byPackage && !load.tookEnvironment) ? [name] : []
      );
      const paths = dependencies.filter(({ use }) => Boolean(use.byPackage) === isOfPackages);
      if (!isOfPackages && paths.length + names.length > MOST_EXPLAINING) return { reads: [], unwatched: [] };
      const found = await this.#foundAt(paths, load.since, job);
      const unwatched = [...load.unwatched].filter((what) => what.startsWith("native code"));
      return { ...found, reads: [...found.reads, ...variableReads(names, false, variables)], unwatched };
    });
  }

  async #found(trace: Trace, dependencies: readonly Dependency[], job: WatchedJob): Promise<Found> {
    const { reads, unrepeatable } = await this.#foundAt(withoutCode(dependencies, job), trace.since, job);
    return {
      reads: [
        ...reads,
        ...variableReads(trace.variables.keys(), trace.tookEnvironment, this.log.variables ?? {}),
        ...trace.facts.values().map(({ value, path, ...fact }): Read => (
          { kind: "fact", ...fact, ...path && { at: portable(path, job.anchors) }, state: value }
        )),
      ],
      unwatched: [...trace.unwatched],
      unrepeatable: trace.unrepeatable ?? unrepeatable,
    };
  }

  async #foundAt(dependencies: readonly Dependency[], since: number, { anchors }: WatchedJob): Promise<Found> {
    const reads = await pathReads(dependencies, anchors, this.hashes);
    // After the hashing, so that an edit made meanwhile is seen too.
    const moved = dependencies.find((one) => hasMoved(one, since, anchors.home));
    return { reads, unwatched: [], unrepeatable: moved && changedDuringRun(moved.path, anchors) };
  }
}

/** Importing a module shows as a line that no note explains. A task that reads one as text depends on all of it. */
function withoutCode(dependencies: readonly Dependency[], { codeFiles }: WatchedJob): Dependency[] {
  return dependencies.filter(({ path, use }) =>
    use.accesses.has("read") || !/\.[cm]?[jt]sx?$/.test(path) || !codeFiles.includes(path)
  );
}

function readsOf(
  found: readonly Found[],
  onLoad: readonly Read[],
  { anchors, sources }: WatchedJob,
): Reads | undefined {
  const checked = [
    ...new Map(found.flatMap(({ reads }) => reads).map((read) => [JSON.stringify(read), read])).values(),
  ];
  const unwatched = [...new Set(found.flatMap((one) => one.unwatched))];
  if (checked.length + onLoad.length + unwatched.length === 0) return undefined;
  const hasAbsolute = checked.some((read) => "path" in read && read.from !== "cwd");
  return {
    checked,
    ...onLoad.length > 0 && { onLoad },
    ...unwatched.length > 0 && { unwatched },
    ...hasAbsolute && { ranIn: { workflow: anchors.workflow, cwd: anchors.cwd } },
    ...hasAbsolute && sources.length > 0 && { sources: sources.map(({ path }) => portable(path, anchors)) },
  };
}
