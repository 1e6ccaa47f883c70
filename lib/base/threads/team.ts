import { setImmediate } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import type { Job, Reply, Request } from "./job.ts";
import { sharedArray } from "./shared.ts";
import { Steps } from "./steps.ts";

/**
 * This thread and `size` - 1 others, doing one job at a time. This thread works too, so nothing waits for the others to
 * start. A team lasts for one piece of work: an idle thread never collects garbage, and would hold on to the shared arrays.
 */
export class Team implements Disposable {
  readonly #workers: Worker[] = [];
  readonly #delegated = new Map<number, PromiseWithResolvers<unknown>>();
  #tickets = 0;
  #failure?: { readonly error: unknown };
  #onResult?: (item: number, result: unknown) => void;
  #wake?: () => void;
  #stopJob?: () => void;

  /** `module` is the path of a module that calls `serve`. */
  constructor(module: string, size: number) {
    while (this.#workers.length < size - 1) {
      const worker = new Worker(pathToFileURL(module), { type: "module" });
      worker.onmessage = ({ data }: MessageEvent<Reply>) => this.#receive(data);
      worker.onerror = (event) => {
        event.preventDefault();
        const error = new Error(`A thread failed: ${event.message}`);
        this.#receive({ error });
        for (const { reject } of this.#delegated.values()) reject(error);
      };
      this.#workers.push(worker);
    }
  }

  get size(): number {
    return this.#workers.length + 1;
  }

  /** The result of each item from 0 to `count` - 1, in that order. */
  async map<Input, Result>(
    job: Job<Input, Result>,
    input: Input,
    count: number,
    progress?: (done: number, total: number) => void,
  ): Promise<Awaited<Result>[]> {
    const results = new Array<Awaited<Result>>(count);
    let done = 0;
    this.#onResult = (item, result) => {
      results[item] = result as Awaited<Result>;
      done++;
    };
    const control = sharedArray(Int32Array, 1);
    this.#begin({ kind: "map", job: job.name, input, control, count }, () => Atomics.store(control, 0, count));
    const work = job.start(input);
    while (done < count) {
      const item = Atomics.add(control, 0, 1);
      if (item < count) this.#onResult(item, await work(item));
      else if (!this.#failure) await new Promise<void>((resolve) => this.#wake = resolve);
      await this.breathe();
      progress?.(done, count);
    }
    return results;
  }

  /** Keeps the team on one job, until the next one or the team's end. */
  steps<Input>(job: Job<Input, void>, input: Input): Steps {
    const steps = new Steps(job.start(input));
    this.#begin({ kind: "steps", job: job.name, input, control: steps.control }, () => steps.stop());
    return steps;
  }

  /** Has the next of the other threads do a job of one item, while this one goes on. */
  delegate<Input, Result>(job: Job<Input, Result>, input: Input): Promise<Awaited<Result>> {
    if (this.#failure) return Promise.reject(this.#failure.error);
    const [ticket, reply] = [this.#tickets++, Promise.withResolvers<unknown>()];
    const request: Request = { kind: "delegated", job: job.name, input, ticket };
    // Copied, not transferred: once any buffer is detached, V8 checks every typed array access of this thread for it.
    this.#workers[ticket % this.#workers.length].postMessage(request);
    this.#delegated.set(ticket, reply);
    return reply.promise as Promise<Awaited<Result>>;
  }

  /** Ends all other threads but the first, which frees their memory. What was delegated to them gets no reply. */
  keepOneOther(): void {
    for (const worker of this.#workers.splice(1)) worker.terminate();
  }

  /** Lets messages and timers through, and throws if another thread has failed. */
  async breathe(): Promise<void> {
    await setImmediate();
    if (this.#failure) throw this.#failure.error;
  }

  [Symbol.dispose](): void {
    // Terminating does not interrupt a busy thread, so first leave it nothing to do.
    this.#stopJob?.();
    for (const worker of this.#workers) worker.terminate();
  }

  #begin(request: Request, stop: () => void): void {
    this.#stopJob?.();
    this.#stopJob = stop;
    for (const worker of this.#workers) worker.postMessage(request);
  }

  #receive(reply: Reply): void {
    if (reply.ticket !== undefined) {
      const { resolve, reject } = this.#delegated.get(reply.ticket)!;
      this.#delegated.delete(reply.ticket);
      return "error" in reply ? reject(reply.error) : resolve(reply.result);
    }
    if ("error" in reply) this.#failure ??= reply;
    else this.#onResult?.(reply.item, reply.result);
    this.#wake?.();
  }
}
