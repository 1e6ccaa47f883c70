import { join } from "node:path";
import { explain } from "../base/errors.ts";
import { scratchFolder } from "../base/locks/lease.ts";
import { sleep } from "../base/time/sleep.ts";
import { anchorsOf, portable } from "../cache/reads/portable.ts";
import type { MachineRead, Reads } from "../cache/reads/reads.ts";
import { filesOf, type Stored, type StoredOutputs } from "../cache/stored.ts";
import type { Task } from "../dag/task.ts";
import type { Executor, Job, JobEvent, JobInput, JobOutcome, OutputFile } from "../engine/executor.ts";
import type { Prepared } from "../engine/plan/prepare.ts";
import { openStore } from "../storage/open-store.ts";
import { write } from "../tasks/write.ts";
import { briefingOf } from "./briefing.ts";
import { SingleFlight } from "./single-flight.ts";
import { Dispatcher } from "./dispatcher.ts";
import { packInputs, textsInTicket } from "./pack.ts";
import { type Briefing, briefingName, PROTOCOL_VERSION, RENEW_BRIEFING_MS, type Ticket } from "./protocol.ts";
import { connectRedis, shownQueue } from "./redis.ts";
import { SharedFiles } from "./shared-files.ts";
import { unlessAborted, within } from "../base/time/waiting.ts";

const TIDY_MS = 2000;

export interface QueueSettings {
  /** `redis://…` */
  readonly queue: string;
  /** A folder or `gs://…`. Default: a folder in the run's home, which goes when the run ends. */
  readonly store?: string;
  /** Whether the run starts even if Redis is away. */
  readonly waitsForRedis?: boolean;
}

interface Run {
  readonly id: string;
  readonly prepared: Prepared;
  /** Takes the jobs that must stay on this machine. */
  readonly local: Executor;
}

/** Runs the jobs of one run on workers. */
export class QueueExecutor implements Executor {
  readonly #uploads = new SingleFlight();

  private constructor(
    private readonly of: Run,
    private readonly briefing: Briefing,
    private readonly dispatcher: Dispatcher,
    private readonly shared: SharedFiles,
    private readonly closing: AbortController,
  ) {}

  static async open({ queue, store, waitsForRedis }: QueueSettings, run: Run): Promise<QueueExecutor> {
    const closing = new AbortController();
    const location = store ?? join(scratchFolder(run.prepared.request.home, run.id), "store");
    const shared = new SharedFiles(openStore(location), closing.signal);
    const redis = await connectRedis(queue, { mayBeAway: waitsForRedis });
    const dispatcher = new Dispatcher(redis, shownQueue(queue), run.id);
    return new QueueExecutor(run, briefingOf(run.prepared, run.id), dispatcher, shared, closing);
  }

  async run(job: Job, report: (event: JobEvent) => void, signal: AbortSignal): Promise<JobOutcome> {
    const { worker: label, task } = this.of.prepared.graph.stages.get(job.stage)!;
    const runHere = (why: string): Promise<JobOutcome> | JobOutcome => {
      if (label !== undefined) {
        const error = `It asks for a worker with the label ${label}, but cannot leave this machine, since ${why}.`;
        return { ok: false, error: `${error} Change that, or take its \`worker\` option away.` };
      }
      report({ type: "log", text: `It runs on this machine, since ${why}.` });
      return this.of.local.run(job, report, signal);
    };
    // Such a stage exists for its effect, and that is meant for the user's machine: a model saved in its home, say.
    if (!job.cache && label === undefined) return await runHere("it has `cache: false`");
    if (label === undefined && writesToPath(task, job)) return await runHere("it writes to a path, not to a bucket");
    if (this.#carriesSecret(job)) return await runHere("an input or variable of it holds a secret");
    try {
      // The briefing goes first, since it keeps a clean-up from the inputs.
      const bare = await unlessAborted(this.#ticketFor(job), signal);
      const ticket = { ...bare, inputs: await unlessAborted(packInputs(job, this.shared), signal) };
      const ending = await this.dispatcher.dispatch(ticket, report, signal);
      if (ending.type === "unverifiable") return await runHere("its code has no fixed fingerprint to compare");
      if (ending.type === "failed") return { ok: false, error: ending.error, retry: ending.retry };
      if (ending.type === "found") throw new Error("A worker answered a question that was not asked.");
      const outputs = await unlessAborted(this.#fetch(ending.outputs, job), signal);
      return {
        ok: true,
        outputs,
        reads: ending.reads && this.#asIfHere(ending.reads, job),
        unrepeatable: ending.unrepeatable,
        isRemote: true,
      };
    } catch (error) {
      return { ok: false, error: signal.aborted ? "It was stopped." : explain(error) };
    }
  }

  async findStates(
    stage: string,
    reads: readonly MachineRead[],
    report: (event: JobEvent) => void,
    signal: AbortSignal,
  ): Promise<readonly string[]> {
    const ticket = await unlessAborted(this.#ticketFor({ stage, cache: true, attempt: 1, allThreads: false }), signal);
    const ending = await this.dispatcher.dispatch({ ...ticket, toCheck: reads }, report, signal);
    return ending.type === "found" ? ending.states : [];
  }

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.all([this.of.local.close(), this.dispatcher.close()]);
    // A briefing that stays behind does no harm.
    const name = briefingName(this.of.id);
    if (this.#uploads.has(name)) await within(TIDY_MS, this.shared.store.delete(name).catch(() => {}));
  }

  /** The worker had the sources in its scratch, and its folders mean nothing on this machine. */
  #asIfHere(reads: Reads, { inputs, workflow, home }: Job): Reads {
    const anchors = anchorsOf(workflow.path, this.of.prepared.request.cwd, home);
    const sources = Object.values(inputs).flatMap((one) => one.kind === "source" ? portable(one.path, anchors) : []);
    const ranIn = { workflow: anchors.workflow, cwd: anchors.cwd };
    return { ...reads, ...reads.ranIn && { ranIn }, ...reads.sources && { sources } };
  }

  #carriesSecret({ inputs, stage }: Job): boolean {
    const { secrets, graph } = this.of.prepared;
    const { env = [] } = graph.stages.get(stage)!.task;
    const texts = Object.values(inputs).flatMap(textsInTicket);
    const variables = env.filter((name) => name in this.briefing.env).map((name) => Deno.env.get(name) ?? "");
    return [...texts, ...variables].some((text) => secrets.mask(text) !== text);
  }

  /** Without inputs. */
  async #ticketFor(job: Pick<Job, "stage" | "name" | "cache" | "attempt" | "allThreads">): Promise<Ticket> {
    const { stage, name = stage, cache, attempt, allThreads } = job;
    const { id: runId, prepared: { graph } } = this.of;
    await this.#uploads.once(briefingName(runId), () => this.#brief().then(() => void this.#keepBriefing()));
    const [store, label] = [this.shared.store.location, graph.stages.get(stage)!.worker];
    return { version: PROTOCOL_VERSION, runId, store, stage, name, label, cache, attempt, allThreads, inputs: {} };
  }

  #brief(): Promise<unknown> {
    return this.shared.store.put(briefingName(this.of.id), JSON.stringify(this.briefing));
  }

  async #keepBriefing(): Promise<void> {
    const { signal } = this.closing;
    for (await sleep(RENEW_BRIEFING_MS, signal); !signal.aborted; await sleep(RENEW_BRIEFING_MS, signal)) {
      // A clean-up allows for many that fail.
      await this.#brief().catch(() => {});
    }
  }

  /** Of the files that a view refers to, only those that the job made are not here already. */
  async #fetch(outputs: StoredOutputs, { folder, inputs }: Job): Promise<Record<string, OutputFile>> {
    const given = new Set(Object.values(inputs).flatMap(tablesIn).flatMap(filesOf).map(({ hash }) => hash));
    const download = async (stored: Stored): Promise<OutputFile> => {
      const path = join(folder, `output-${crypto.randomUUID()}`);
      await this.shared.get(stored, path);
      return { ...stored, path };
    };
    const fetched = Object.entries(outputs).map(async ([name, stored]) => {
      const bases = stored.bases &&
        await Promise.all(stored.bases.map((one) => given.has(one.hash) ? one : download(one)));
      return [name, { ...await download(stored), ...bases && { bases } }];
    });
    return Object.fromEntries(await Promise.all(fetched));
  }
}

function tablesIn(input: JobInput): Stored[] {
  return input.kind === "list" ? input.items.flatMap(tablesIn) : input.kind === "table" ? [input] : [];
}

/** A place that another stage gives is not known here, and may be a path. */
function writesToPath(task: Task, { inputs: { to } }: Job): boolean {
  return task.origin === write.origin && !(to.kind === "json" && JSON.parse(to.json).startsWith("gs://"));
}
