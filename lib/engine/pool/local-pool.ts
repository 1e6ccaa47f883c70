import type { Database } from "../../base/sqlite.ts";
import { FileHashes } from "../../cache/file-hashes.ts";
import { openCacheIndex } from "../../cache/schema.ts";
import { Cores } from "./cores.ts";
import type { Executor, Job, JobEvent, JobOutcome } from "../executor.ts";
import { type PoolSetting, WorkerProcess, type WorkerSetting } from "./worker-process.ts";
import type { Loading } from "./worker/protocol.ts";

/** The runner spends about this long on a job itself, so for shorter ones another worker would only cost its start. */
const TRIVIAL_MS = 2;
/** Starting a worker takes a few times this, and slows the one that is busy meanwhile. */
const PATIENCE_MS = 100;

/** Runs the jobs of one run in warm child processes on this machine. */
export class LocalPool implements Executor {
  readonly #cores: Cores;
  readonly #all = new Set<WorkerProcess>();
  readonly #loading = new Set<WorkerProcess>();
  readonly #idle: WorkerProcess[] = [];
  /** Jobs that have their cores. Each takes the first worker that comes free or has loaded. */
  readonly #waiting = new Set<(worker?: WorkerProcess) => void>();
  readonly #setting: WorkerSetting;
  #index?: Database;
  #isClosed = false;
  /** How much longer than trivial ones the latest jobs took that kept another waiting. Undefined until a job has ended. */
  #lagMs?: number;

  constructor(setting: PoolSetting) {
    this.#cores = new Cores(setting.cores);
    const of = (path: string): Promise<string> => new FileHashes(this.#index ??= openCacheIndex(setting.home)).of(path);
    this.#setting = { ...setting, hashes: { of }, firstSeen: new Map() };
  }

  /** Starts a first worker. The function returned has it load the workflow, while the runner is still planning. */
  warmUp(): (loading: Loading) => void {
    const worker = this.#newWorker();
    this.#loading.add(worker);
    return async (loading) => {
      await worker.load(loading);
      this.#loading.delete(worker);
      this.#free(worker);
      if (worker.usable || this.#waiting.size <= this.#loading.size) return;
      // A job that is there from a worker's start gets its log, and the cause of its death.
      const [first] = this.#waiting;
      first(this.#isClosed ? undefined : this.#newWorker());
    };
  }

  async run(job: Job, report: (event: JobEvent) => void, signal: AbortSignal): Promise<JobOutcome> {
    const threads = await this.#cores.take(job.allThreads, signal);
    try {
      const worker = signal.aborted ? undefined : this.#takeIdle() ?? await this.#awaitWorker(job, signal);
      if (!worker) return { ok: false, error: "It was stopped before it began." };
      const outcome = await worker.run({ ...job, threads }, report, signal);
      const lagMs = this.#waiting.size > 0 ? worker.lastJobMs - TRIVIAL_MS : 0;
      this.#lagMs = Math.min(PATIENCE_MS, Math.max(0, (this.#lagMs ?? 0) + lagMs));
      this.#free(worker);
      return outcome;
    } finally {
      this.#cores.give(threads);
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#all].map((worker) => worker.kill()));
    this.#index?.close();
    this.#index = undefined;
  }

  #newWorker(): WorkerProcess {
    const worker = new WorkerProcess(this.#setting);
    this.#all.add(worker);
    return worker;
  }

  /** The most recently used one, whose packages are most likely loaded. */
  #takeIdle(): WorkerProcess | undefined {
    for (let worker = this.#idle.pop(); worker; worker = this.#idle.pop()) {
      if (worker.usable) return worker;
      this.#all.delete(worker);
    }
  }

  #awaitWorker({ workflow }: Job, signal: AbortSignal): Promise<WorkerProcess | undefined> {
    return new Promise((resolve) => {
      const giveUp = (): void => take();
      const take = (worker?: WorkerProcess): void => {
        this.#waiting.delete(take);
        signal.removeEventListener("abort", giveUp);
        clearTimeout(timer);
        resolve(worker);
      };
      const grow = (): void => {
        while (this.#waiting.size > this.#loading.size && !this.#isClosed) this.warmUp()({ workflow });
      };
      const patienceMs = this.#all.size > 0 ? PATIENCE_MS - (this.#lagMs ?? PATIENCE_MS) : 0;
      const timer = patienceMs > 0 ? setTimeout(grow, patienceMs) : undefined;
      signal.addEventListener("abort", giveUp);
      this.#waiting.add(take);
      if (patienceMs === 0) grow();
    });
  }

  #free(worker: WorkerProcess): void {
    const [first] = this.#waiting;
    if (!worker.usable) this.#all.delete(worker);
    else if (first) first(worker);
    else this.#idle.push(worker);
  }
}
