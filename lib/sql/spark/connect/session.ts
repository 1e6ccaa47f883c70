/** A session on a cluster: its settings, its views, and the plans that run in it. */
import { sleep } from "../../../base/time/sleep.ts";
import type { SqlContext } from "../../request.ts";
import { type Address, parseAddress } from "../address.ts";
import { Channel } from "./channel.ts";
import { errorIdOf, explained, isDrop, isUnknownOperation } from "./faults.ts";
import { type Answers, EXPLAIN_EXTENDED, INTERRUPT_ALL, type Plan, type Relation, type Reply } from "./protocol.ts";

const GREETING_LIMIT_MS = 60_000;
const ANALYSIS_LIMIT_MS = 600_000;
/** A cancelled task has two seconds. */
const FAREWELL_LIMIT_MS = 1500;
/** About half a minute in all. */
const REATTACH_WAITS_MS = [0, 250, 1000, 2000, 4000, 8000, 15_000];

/** Whatever a cluster's defaults, these would otherwise change or drop values in silence. */
export const SETTINGS = {
  "spark.sql.ansi.enabled": "true",
  "spark.sql.session.timeZone": "UTC",
  "spark.sql.timestampType": "TIMESTAMP_NTZ",
  "spark.sql.legacy.timeParserPolicy": "CORRECTED",
  "spark.sql.variable.substitute": "false",
  "spark.sql.files.ignoreCorruptFiles": "false",
  "spark.sql.files.ignoreMissingFiles": "false",
  "spark.sql.files.archive.reader.enabled": "true",
  // With it, the folders shop=007 and shop=7 both give the number 7.
  "spark.sql.sources.partitionColumnTypeInference.enabled": "false",
  // With it, a row with too many or too few fields passes unless every column is read.
  "spark.sql.csv.parser.columnPruning.enabled": "false",
};

type Watcher = Partial<Pick<SqlContext, "signal" | "progress" | "log">>;

export class Session {
  readonly #address: Address;
  /** With the server's own id for it, a restarted server refuses the session and does not start an empty one. */
  readonly #ids: { session: string; user: { id: string }; serverSession?: string };
  #channel: Channel;
  #running = 0;
  #isClosed = false;

  private constructor(address: string, private readonly watcher: Watcher) {
    this.#address = parseAddress(address);
    this.#ids = { session: crypto.randomUUID(), user: { id: this.#address.user } };
    this.#channel = new Channel(this.#address);
  }

  static async open(address: string, watcher: Watcher = {}): Promise<Session> {
    const session = new Session(address, watcher);
    const pairs = Object.entries(SETTINGS).map(([key, value]) => ({ key, value }));
    try {
      const answer = await session.#ask("Config", { change: { set: { pairs } } }, GREETING_LIMIT_MS);
      session.#ids.serverSession = answer.serverSession;
      return session;
    } catch (error) {
      session.#channel.close();
      throw error;
    }
  }

  async version(): Promise<string> {
    return (await this.#ask("AnalyzePlan", { version: {} })).version!.text;
  }

  /** Its plans as text. A query is not run for this, but a command is. */
  async explain(root: Relation): Promise<string> {
    return (await this.#ask("AnalyzePlan", { explain: { plan: { root }, mode: EXPLAIN_EXTENDED } })).explain!.text;
  }

  /** Names a relation for later queries, and gives the name. The files that it reads are fixed from now on. */
  async view(input: Relation, name = `quiver_${crypto.randomUUID()}`): Promise<string> {
    const quoted = `\`${name.replaceAll("`", "``")}\``;
    await this.execute({ command: { view: { name: quoted, input } } });
    return quoted;
  }

  /** Runs a plan to its end. `take` gets each batch once and in order, whatever happens to the connection. */
  async execute(plan: Plan, take?: (arrow: Uint8Array) => void, { isQuiet = false } = {}): Promise<void> {
    const request = { ...this.#ids, operation: crypto.randomUUID() };
    const options = [{ reattach: { reattachable: true } }];
    let after: string | undefined;
    let isSent = false;
    this.#running++;
    for (let drops = 0;;) {
      const [{ signal }, channel] = [this.watcher, this.#channel];
      try {
        signal?.throwIfAborted();
        const replies = isSent
          ? channel.stream("ReattachExecute", { ...request, after }, signal)
          : channel.stream("ExecutePlan", { ...request, plan, options }, signal);
        isSent = true;
        for await (const reply of replies) {
          [after, drops] = [reply.id, 0];
          if (reply.batch) take?.(reply.batch.data);
          if (reply.progress && !isQuiet) this.#show(reply.progress);
          if (reply.complete) return void this.#running--;
        }
      } catch (error) {
        // The connection dropped before the plan had arrived.
        if (after === undefined && isUnknownOperation(error) && drops > 0) isSent = false;
        else await this.#reconnect(channel, error, drops++);
      }
    }
  }

  /** Stops what still runs, and frees the session. A cluster that is out of reach does both itself, later. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#isClosed = true;
    const tell = (name: "Interrupt" | "ReleaseSession"): Promise<unknown> =>
      this.#channel.ask(name, { ...this.#ids, kind: INTERRUPT_ALL }, FAREWELL_LIMIT_MS).catch(() => {});
    await Promise.all([this.#running > 0 && tell("Interrupt"), tell("ReleaseSession")]);
    this.#channel.close();
  }

  async #ask<Name extends keyof Answers>(
    name: Name,
    body: object,
    limitMs = ANALYSIS_LIMIT_MS,
  ): Promise<Answers[Name]> {
    for (let drops = 0;; drops++) {
      const channel = this.#channel;
      try {
        return await channel.ask(name, { ...this.#ids, ...body }, limitMs, this.watcher.signal);
      } catch (error) {
        await this.#reconnect(channel, error, drops);
      }
    }
  }

  /** Throws unless the call is worth making again. Calls that fail together share one new channel. */
  async #reconnect(failed: Channel, error: unknown, drops: number): Promise<void> {
    const { signal, log } = this.watcher;
    signal?.throwIfAborted();
    if (this.#isClosed) throw error;
    const wasReached = this.#ids.serverSession !== undefined;
    if (!wasReached || !isDrop(error) || drops >= REATTACH_WAITS_MS.length) {
      throw explained(error, this.#address, wasReached, await this.#rootCause(error));
    }
    if (drops === 0) log?.(`The connection to Spark at ${this.#address.target} dropped. Reattaching.`);
    await sleep(REATTACH_WAITS_MS[drops], signal);
    if (this.#isClosed) throw error;
    if (this.#channel !== failed) return;
    failed.close();
    this.#channel = new Channel(this.#address);
  }

  async #rootCause(error: unknown): Promise<string | undefined> {
    const errorId = errorIdOf(error);
    if (!errorId) return undefined;
    const answer = await this.#channel.ask(
      "FetchErrorDetails",
      { ...this.#ids, errorId },
      GREETING_LIMIT_MS,
      this.watcher.signal,
    )
      .catch(() => undefined);
    const innermost = answer?.causes.find(({ cause }) => cause == null);
    return answer && answer.causes.length > 1 ? innermost?.message : undefined;
  }

  #show({ stages }: NonNullable<Reply["progress"]>): void {
    const sum = (count: "tasks" | "finished"): number => stages.reduce((total, stage) => total + stage[count], 0);
    if (sum("tasks") > 0) this.watcher.progress?.(sum("finished"), sum("tasks"), "Spark tasks");
  }
}
