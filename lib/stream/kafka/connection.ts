import { sleep } from "../../base/time/sleep.ts";
import { explained, isPassing, rootCause } from "./failures.ts";
import { Session } from "./session.ts";
import type { KafkaSettings } from "./settings.ts";

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 2000;
const QUIET_MS = 1000;

/** Runs requests on a session, and on a new one after a failure: that also finds new leaders and coordinators. */
export class Connection {
  readonly #settings: KafkaSettings;
  readonly #closing = new AbortController();
  readonly #signal: AbortSignal;
  #session: Session | undefined;
  #reached: boolean;

  /** Until the brokers have been `reached`, a failure is more likely a wrong flag than an outage, and is not retried. */
  constructor(settings: KafkaSettings, reached = false) {
    this.#settings = settings;
    this.#reached = reached;
    this.#signal = AbortSignal.any([this.#closing.signal, ...settings.signal ? [settings.signal] : []]);
  }

  async use<Result>(request: (session: Session) => Promise<Result>): Promise<Result> {
    const { outageMs, log } = this.#settings;
    let failedAt: number | undefined;
    let reported = false;
    for (let pauseMs = FIRST_PAUSE_MS;; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      const session = this.#session ??= new Session(this.#settings);
      try {
        const result = await request(session);
        this.#reached = true;
        if (reported) log?.("Kafka answers again.");
        return result;
      } catch (error) {
        this.#drop(session);
        failedAt ??= performance.now();
        const lastedMs = performance.now() - failedAt;
        if (!this.#reached || !isPassing(error) || lastedMs >= outageMs) throw explained(error, this.#settings);
        if (!reported && lastedMs >= QUIET_MS) {
          log?.(`Waiting for Kafka: ${rootCause(error).message}`);
          reported = true;
        }
      }
      await sleep(pauseMs, this.#signal);
      this.#signal.throwIfAborted();
    }
  }

  close(): void {
    this.#closing.abort();
    if (this.#session) this.#drop(this.#session);
  }

  #drop(session: Session): void {
    session.close();
    if (this.#session === session) this.#session = undefined;
  }
}
