import { countOf } from "../../base/text/units.ts";
import type { JobEvent } from "../../engine/executor.ts";
import type { JobEnding, Message } from "../protocol.ts";

// Reached only while Redis is away, or slower than a task prints.
const MOST_HELD_LINES = 20_000;

/** Sends a job's events in order, one message at a time. What happens meanwhile goes into the next. */
export class EventSender {
  #events: JobEvent[] = [];
  #dropped = 0;
  #sent: Promise<void> = Promise.resolve();
  #isScheduled = false;

  constructor(private readonly post: (message: Pick<Message, "events" | "ending">) => Promise<void>) {}

  add(event: JobEvent): void {
    if (event.type === "progress" && this.#events.at(-1)?.type === "progress") this.#events.pop();
    if (event.type === "log" && this.#events.length >= MOST_HELD_LINES) this.#dropped++;
    else this.#events.push(event);
    this.flush();
  }

  flush(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    // What Redis refuses is tried again with the next message.
    this.#sent = this.#sent.then(() => this.#send()).catch(() => {});
  }

  async end(ending: JobEnding): Promise<void> {
    await this.#sent;
    await this.#send(ending);
  }

  async #send(ending?: JobEnding): Promise<void> {
    const events = this.#events;
    const text = `${countOf(this.#dropped, "line")} left out: they came faster than the queue took them.`;
    if (this.#dropped > 0) events.push({ type: "log", text });
    [this.#events, this.#dropped, this.#isScheduled] = [[], 0, false];
    try {
      await this.post({ events, ending });
    } catch (error) {
      this.#events = [...events, ...this.#events];
      throw error;
    }
  }
}
