import { join } from "node:path";
import { explain, QuiverError } from "../../base/errors.ts";
import { removeIfPresent } from "../../base/files.ts";
import { Lease, scratchFolder } from "../../base/locks/lease.ts";
import type { Places } from "../../base/places.ts";
import { Cache } from "../../cache/cache.ts";
import { CodeWatch } from "../../cache/code-watch.ts";
import { hideInRememberedPaths } from "../../cache/file-hashes.ts";
import { ReadChecker } from "../../cache/reads/check.ts";
import { anchorsOf } from "../../cache/reads/portable.ts";
import type { Job, JobEvent, WorkflowRef } from "../../engine/executor.ts";
import { LocalPool } from "../../engine/pool/local-pool.ts";
import { Secrets } from "../../engine/secrets.ts";
import type { ObjectStore } from "../../storage/store.ts";
import type { Briefing, JobEnding, Ticket } from "../protocol.ts";
import { SharedFiles } from "../shared-files.ts";
import { unlessAborted } from "../../base/time/waiting.ts";
import { findOwnCopy, objectionTo, readBriefing, refusal } from "./fitness.ts";
import { type CodeInspection, inspectCode } from "./inspect.ts";
import { Workspace } from "./workspace.ts";

interface Ready {
  readonly briefing: Briefing;
  readonly workflow: WorkflowRef;
  readonly inspection: CodeInspection;
  readonly codeWatch: CodeWatch;
  readonly reads: ReadChecker;
  readonly secrets: Secrets;
  readonly pool: LocalPool;
  readonly workspace: Workspace;
}

/** A worker's part in one run: its checked copy of the code, its files, and a local pool of warm processes. */
export class Session {
  readonly #cleanUp = new AsyncDisposableStack();
  readonly #closing = new AbortController();
  readonly #scratch: string;
  readonly #ready: Promise<Ready | Error>;

  constructor(runId: string, store: ObjectStore, private readonly places: Places, cores: number) {
    // Its own name, since the run and other workers may share this home.
    const lease = this.#cleanUp.use(new Lease(places.home, `${runId}-${crypto.randomUUID().slice(0, 8)}`));
    this.#scratch = this.#cleanUp.adopt(scratchFolder(places.home, lease.runId), removeIfPresent);
    this.#ready = this.#prepare(runId, store, lease, cores).catch((error) => error);
  }

  /** All that it reports or returns is free of secrets. */
  async run(ticket: Ticket, report: (event: JobEvent) => void, signal: AbortSignal): Promise<JobEnding> {
    const ready = await unlessAborted(this.#ready, signal);
    if (ready instanceof Error) return refusal(ready.message);
    const { briefing, inspection, secrets, workspace } = ready;
    const forTheRun = <Data>(data: Data): Data =>
      secrets.maskDeep(JSON.parse(workspace.withOriginalPaths(JSON.stringify(data))));
    const objection = objectionTo(ticket, briefing, inspection) ?? editedCode(ready);
    if (objection) return objection;
    if (ticket.toCheck) {
      return {
        type: "found",
        states: await Promise.all(ticket.toCheck.map((read) => ready.reads.stateOf(read))),
      };
    }
    const job = await unlessAborted(this.#jobFor(ticket, ready), signal);
    try {
      const outcome = await ready.pool.run(job, (event) => report(maskEvent(event, forTheRun)), signal);
      const edited = editedCode(ready);
      if (edited) return edited;
      if (!outcome.ok) return { type: "failed", error: forTheRun(outcome.error), retry: outcome.retry };
      const outputs = await unlessAborted(workspace.deliver(outcome.outputs, job.folder), signal);
      const reads = outcome.reads && { ...outcome.reads, unwatched: secrets.maskDeep(outcome.reads.unwatched) };
      return { type: "succeeded", outputs, reads, unrepeatable: secrets.maskDeep(outcome.unrepeatable) };
    } finally {
      removeIfPresent(job.folder);
    }
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#ready;
    await this.#cleanUp.disposeAsync();
  }

  async #prepare(runId: string, store: ObjectStore, lease: Lease, cores: number): Promise<Ready> {
    const { home, cwd, project } = this.places;
    const { signal } = this.#closing;
    const briefing = await unlessAborted(readBriefing(store, runId), signal);
    const workflow = { ...briefing.workflow, path: findOwnCopy(briefing, project) };
    const env = Object.fromEntries(Object.entries(briefing.env).map(([name, value]) => [name, value ?? undefined]));
    const loadedAt = Date.now();
    const secrets = new Secrets(Object.keys(briefing.secrets), workflow.params);
    hideInRememberedPaths(secrets.forms);
    const question = { request: { ...workflow, home, cwd, until: briefing.until }, expected: briefing.code };
    const inspection = await inspectCode(question, env, this.#scratch, signal).catch((error) => {
      throw new QuiverError(secrets.mask(explain(error)));
    });
    const { objects, hashes } = this.#cleanUp.use(new Cache(home, lease));
    return {
      briefing,
      workflow,
      inspection,
      codeWatch: new CodeWatch(inspection.files, loadedAt),
      reads: new ReadChecker(anchorsOf(workflow.path, cwd, home), hashes),
      secrets,
      pool: this.#cleanUp.adopt(
        new LocalPool({ cores, cwd, home, loadedSince: loadedAt, variables: env }),
        (pool) => pool.close(),
      ),
      workspace: new Workspace(new SharedFiles(store, signal), objects, this.#scratch),
    };
  }

  async #jobFor({ stage, attempt, allThreads, runId, inputs, cache }: Ticket, ready: Ready): Promise<Job> {
    const { workflow, workspace, inspection: { code, files } } = ready;
    const watch = { ...code.tasks[code.taskOfStage[stage]].scope, codeFiles: files };
    const [{ home }, folder] = [this.places, join(this.#scratch, crypto.randomUUID())];
    const unpacked = await workspace.unpack(inputs);
    return { workflow, stage, attempt, allThreads, runId, home, folder, inputs: unpacked, cache, watch };
  }
}

// A process that started after the edit runs other code than was checked.
function editedCode({ codeWatch, inspection }: Ready): JobEnding | undefined {
  const edited = codeWatch.findEdited(inspection.files);
  return edited ? refusal(`Its ${edited} was edited during the run. Run again.`) : undefined;
}

/** Masks an event's values, but not the names of its fields, which a short secret could otherwise match. */
function maskEvent({ type, ...fields }: JobEvent, mask: <Data>(data: Data) => Data): JobEvent {
  return { type, ...Object.fromEntries(Object.entries(fields).map(([name, data]) => [name, mask(data)])) } as JobEvent;
}
