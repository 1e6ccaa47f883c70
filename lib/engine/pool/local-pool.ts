import type { Database } from "../../base/sqlite.ts";
import { FileHashes } from "../../cache/file-hashes.ts";
import { openCacheIndex } from "../../cache/schema.ts";
import { Cores } from "./cores.ts";
import type { Executor, Job, JobEvent, JobOutcome } from "../executor.ts";
import { type PoolSetting, WorkerProcess, type WorkerSetting } from "./worker-process.ts";

/** Runs the jobs of one run in warm child processes on this machine. */
export class LocalPool implements Executor {
  readonly #cores: Cores;
  readonly #all = new Set<WorkerProcess>();
  readonly #idle: WorkerProcess[] = [];
  readonly #setting: WorkerSetting;
  #index?: Database;

  constructor(setting: PoolSetting) {
    this.#cores = new Cores(setting.cores);
    const of = (path: string): Promise<string> => new FileHashes(this.#index ??= openCacheIndex(setting.home)).of(path);
    this.#setting = { ...setting, hashes: { of }, firstSeen: new Map() };
  }

  /** Starts a first worker, which loads the workflow while the runner is still planning. Others start on demand. */
  warmUp(workflowPath: string): this {
    const worker = new WorkerProcess(this.#setting, workflowPath);
    this.#all.add(worker);
    this.#idle.push(worker);
    return this;
  }

  async run(job: Job, report: (event: JobEvent) => void, signal: AbortSignal): Promise<JobOutcome> {
    const threads = await this.#cores.take(job.allThreads, signal);
    try {
      if (signal.aborted) return { ok: false, error: "It was stopped before it began." };
      const worker = this.#takeWorker();
      const outcome = await worker.run({ ...job, threads }, report, signal);
      if (worker.usable) this.#idle.push(worker);
      else this.#all.delete(worker);
      return outcome;
    } finally {
      this.#cores.give(threads);
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.#all].map((worker) => worker.kill()));
    this.#index?.close();
    this.#index = undefined;
  }

  /** The most recently used one, whose packages are most likely loaded. */
  #takeWorker(): WorkerProcess {
    for (let worker = this.#idle.pop(); worker; worker = this.#idle.pop()) {
      if (worker.usable) return worker;
      this.#all.delete(worker);
    }
    const worker = new WorkerProcess(this.#setting);
    this.#all.add(worker);
    return worker;
  }
}
