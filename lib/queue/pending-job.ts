import type { JobEvent } from "../engine/executor.ts";
import type { Presence } from "./presence.ts";
import type { JobEnding, Message, Ticket } from "./protocol.ts";

/** A stage that takes its worker down with it must not take them all. */
const MOST_DELIVERIES = 4;

export type Settled = Exclude<JobEnding, { type: "refused" | "returned" }>;

/** A job that a run is waiting for, and what it makes of the workers' messages about it. */
export class PendingJob {
  id = "";
  /** Who has it now. */
  worker?: string;
  isStopping = false;
  readonly #outcome = Promise.withResolvers<Settled>();
  readonly #refusals = new Map<string, string>();
  #delivery = 0;
  #waiting = "";

  constructor(readonly ticket: Ticket, private readonly report: (event: JobEvent) => void) {}

  get settled(): Promise<Settled> {
    return this.#outcome.promise;
  }

  settle(outcome: Settled): void {
    this.#outcome.resolve(outcome);
  }

  /** Starts afresh under a new id. */
  renew(): string {
    this.worker = undefined;
    this.#delivery = 0;
    return this.id = crypto.randomUUID();
  }

  receive({ delivery, worker, events, ending }: Message): "offer again" | undefined {
    if (delivery < this.#delivery) return;
    if (delivery > MOST_DELIVERIES) {
      const error =
        `${MOST_DELIVERIES} workers in turn were lost while they ran it. Check their memory, and their --lease.`;
      return void this.settle({ type: "failed", error });
    }
    if (delivery > this.#delivery && this.worker) {
      this.report({ type: "log", text: `Worker ${this.worker} went silent, so it goes to worker ${worker}.` });
    }
    [this.#delivery, this.worker] = [delivery, worker];
    for (const event of events) this.report(event);
    if (ending?.type !== "refused" && ending?.type !== "returned") return void (ending && this.settle(ending));
    if (this.isStopping) return void this.settle({ type: "failed", error: "It was stopped." });
    if (ending.type === "returned") {
      this.report({ type: "log", text: `Worker ${worker} is stopping, and gave it back.` });
    } else if (!this.#refusals.has(worker)) {
      const refusal = `Worker ${worker} refuses it: ${ending.why}`;
      this.#refusals.set(worker, refusal);
      this.report({ type: "log", text: refusal });
    }
    return "offer again";
  }

  /** The names of the workers that may take it. */
  fitting(all: readonly Presence[]): string[] {
    const { label } = this.ticket;
    return all.filter(({ labels }) => label === undefined || labels.includes(label)).map(({ name }) => name);
  }

  failIfRefusedByAll(all: readonly Presence[]): boolean {
    const workers = this.fitting(all);
    if (workers.length === 0 || !workers.every((worker) => this.#refusals.has(worker))) return false;
    this.settle({ type: "failed", error: this.#refusals.get(workers[0])! });
    return true;
  }

  sayWaiting(what: string): void {
    if (what !== this.#waiting) this.report({ type: "waiting", what: this.#waiting = what });
  }
}
