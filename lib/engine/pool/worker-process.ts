import type { ChildProcess } from "node:child_process";
import { dirname, join } from "node:path";
import { hasCode } from "../../base/errors.ts";
import { removeIfPresent } from "../../base/files.ts";
import { after } from "../../base/time/sleep.ts";
import type { FileHashes } from "../../cache/file-hashes.ts";
import { AuditLog } from "../../cache/reads/audit-log.ts";
import { anchorsOf } from "../../cache/reads/portable.ts";
import type { Watched } from "../../cache/reads/reads.ts";
import type { Trace } from "../../cache/reads/trace.ts";
import { Watcher } from "../../cache/reads/watcher.ts";
import type { Job, JobEvent, JobOutcome, WorkflowRef } from "../executor.ts";
import { cutTether } from "./tether.ts";
import { UsageMeter } from "./usage-meter.ts";
import { type ChildSetting, startWorker } from "./worker-child.ts";
import { type Done, type Loading, type Message, MessageReader, type Order } from "./worker/protocol.ts";

const GRACE_MS = 2000;
// Native code seldom gives memory back, so a worker that has grown this large is replaced.
const RETIRE_ABOVE_BYTES = 700e6;
// How long a dead worker's last output may take; a process that escaped can hold the pipe open.
const DRAIN_MS = 500;

export interface PoolSetting extends ChildSetting {
  readonly home: string;
  /** When the process that made the keys began to load the workflow. */
  readonly loadedSince: number;
}

export interface WorkerSetting extends PoolSetting {
  readonly hashes: Pick<FileHashes, "of">;
  /** See `Watcher`. */
  readonly firstSeen: Map<string, string>;
}

/** One child process, which runs one job at a time. */
export class WorkerProcess {
  usable = true;
  /** From the start of its task. */
  lastJobMs = 0;
  readonly #child: ChildProcess;
  readonly #ended: Promise<string>;
  readonly #audit: AuditLog;
  readonly #watcher: Watcher;
  readonly #meter: UsageMeter;
  /** Where to report on each job, by its folder. Work that it left under way may fail long after it has ended. */
  readonly #reports = new Map<string, (event: JobEvent) => void>();
  readonly #loaded = Promise.withResolvers<void>();
  #outOfMemory = false;
  #scratch = "";
  /** That of its last job. */
  #workflow?: WorkflowRef;
  #receive: (message: Exclude<Message, { type: "stray" | "loaded" }>) => void = () => {};

  constructor(private readonly setting: WorkerSetting) {
    const { cwd } = setting;
    const { process, token } = startWorker(setting);
    this.#child = process;
    this.#meter = new UsageMeter(this.#child.pid ?? 0);
    this.#audit = new AuditLog(cwd, setting.home, setting.loadedSince);
    this.#watcher = new Watcher(this.#audit, setting.hashes, setting.firstSeen);
    this.#child.stderr?.setEncoding("utf8").on("data", (text) => this.#audit.push(text));
    const reader = new MessageReader(token, (message) => {
      if (message.type === "stray") this.#reports.get(message.folder)?.({ type: "late", error: message.error });
      else if (message.type === "loaded") this.#loaded.resolve();
      else this.#receive(message);
    });
    this.#child.stdout?.on("data", (chunk) => reader.push(chunk));
    this.#child.stdin?.on("error", () => {});
    const drained = Promise.withResolvers<void>();
    this.#child.stdout?.on("end", drained.resolve);
    this.#ended = new Promise((resolve) => {
      this.#child.on("error", (error) => {
        this.usable = false;
        resolve(`Its process could not start in ${cwd}: ${error.message}.`);
      });
      this.#child.on("exit", async (code, signal) => {
        this.usable = false;
        cutTether(this.#child);
        const callOff = after(DRAIN_MS, drained.resolve);
        await drained.promise;
        callOff();
        reader.end();
        for (const pipe of this.#child.stdio) pipe?.destroy();
        resolve(causeOfDeath(code, signal, this.#outOfMemory));
      });
    });
  }

  /** Resolves once it has loaded and built the workflow, failed to, or died. */
  async load(loading: Loading): Promise<void> {
    this.#send({ load: loading });
    await Promise.race([this.#loaded.promise, this.#ended]);
  }

  async run(
    job: Job & { readonly threads: number },
    report: (event: JobEvent) => void,
    signal: AbortSignal,
  ): Promise<JobOutcome> {
    const scratch = join(dirname(job.folder), `scratch-${this.#child.pid}`);
    if (scratch !== this.#scratch) Deno.mkdirSync(this.#scratch = scratch, { recursive: true });
    const done = Promise.withResolvers<Omit<Done, "type">>();
    this.#outOfMemory = false;
    this.#meter.start();
    let startedAt = performance.now();
    this.#receive = (message) => {
      if (message.type === "started") startedAt = performance.now();
      if (message.type === "done") return done.resolve(message);
      if (message.type === "log" && OUT_OF_MEMORY.test(message.text)) this.#outOfMemory = true;
      report(message);
    };
    let callOff = (): void => {};
    const stop = (): void => {
      this.#child.kill("SIGTERM");
      callOff = after(GRACE_MS, () => void this.kill());
    };
    signal.addEventListener("abort", stop);
    this.#reports.set(job.folder, report);
    const isFollowUp = job.workflow === this.#workflow;
    this.#workflow = job.workflow;
    const traced = this.#audit.nextJob(isFollowUp);
    const { stage, name, inputs, cache, allThreads, threads, runId, attempt, home, folder } = job;
    const order = { stage, name, inputs, cache, allThreads, threads, runId, attempt, home, folder, scratch };
    this.#send(isFollowUp ? order : { ...order, workflow: job.workflow });
    if (isFollowUp) report({ type: "started" });
    const answer = await Promise.race([done.promise, this.#ended]);
    const { outcome, memory, usage: own, setVariables }: Omit<Done, "type"> = typeof answer === "string"
      ? { outcome: { ok: false, error: answer }, memory: 0 }
      : answer;
    this.lastJobMs = performance.now() - startedAt;
    const usage = this.#meter.finish(own);
    if (usage) report({ type: "usage", usage });
    signal.removeEventListener("abort", stop);
    callOff();
    const watched = outcome.ok ? await this.#watched(job, await Promise.race([traced, this.#ended])) : {};
    // A failed task may leave timers and subprocesses behind. Neither those nor its variables must reach the next.
    const isSpoilt = !outcome.ok || signal.aborted || setVariables;
    if (isSpoilt || memory > RETIRE_ABOVE_BYTES || this.#watcher.remembersTooMuch) await this.kill();
    this.#emptyScratch();
    this.#receive = () => {};
    return signal.aborted ? { ok: false, error: "It was stopped." } : { ...outcome, ...watched };
  }

  #emptyScratch(): void {
    try {
      for (const { name } of [...Deno.readDirSync(this.#scratch)]) removeIfPresent(join(this.#scratch, name));
    } catch (error) {
      if (!hasCode(error, "ENOENT")) throw error;
      // The task has removed it.
      this.#scratch = "";
    }
  }

  #send(order: Order): void {
    this.#child.stdin?.write(`${JSON.stringify(order)}\n`);
  }

  /** `trace` is text if the process ended before its audit log came through. */
  async #watched(job: Job, trace: Trace | string): Promise<Watched> {
    if (typeof trace === "string") return { unrepeatable: "Its process ended before it had told what it read" };
    const anchors = anchorsOf(job.workflow.path, this.setting.cwd, job.home);
    const sources = Object.values(job.inputs).filter((input) => input.kind === "source");
    return await this.#watcher.take(trace, { ...job.watch, anchors, sources }, job.cache);
  }

  async kill(): Promise<void> {
    this.usable = false;
    cutTether(this.#child);
    // In case the task killed the watcher.
    const callOff = after(GRACE_MS, () => this.#child.kill("SIGKILL"));
    await this.#ended;
    callOff();
  }
}

const OUT_OF_MEMORY = /^# Fatal .*out of memory|^Fatal JavaScript out of memory|^memory allocation of \d+ bytes failed/;

function causeOfDeath(code: number | null, signal: string | null, outOfMemory: boolean): string {
  const wayOut = "Work on less at a time, or lower --jobs.";
  if (outOfMemory) return `Its process ran out of memory. ${wayOut}`;
  if (signal === "SIGKILL") return `Its process was killed (SIGKILL), most often for running out of memory. ${wayOut}`;
  if (signal === "SIGSEGV") {
    return "Its process crashed with a segmentation fault (SIGSEGV), which comes from native code.";
  }
  if (signal) return `Its process was ended by ${signal}. Its log may say why.`;
  return `Its process exited with code ${code} before the task returned. Return or throw instead of exiting.`;
}
