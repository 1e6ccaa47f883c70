import { explain } from "../base/errors.ts";
import { sleep } from "../base/time/sleep.ts";

type Work = () => void | Promise<void>;

/** Work that repeats until stopped. A failure is logged once, and stops nothing. */
export class Routines {
  readonly #stop = new AbortController();
  readonly #loops: Promise<void>[] = [];
  /** What last went wrong in each routine, until it next succeeds. */
  readonly #problems = new Map<Work, string>();

  constructor(private readonly log: (line: string) => void) {}

  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  get problem(): string | undefined {
    return this.#problems.values().next().value;
  }

  /** Does the work now, and again after each pause. */
  every(pauseMs: number, work: Work): void {
    this.#loops.push(this.#repeat(pauseMs, work));
  }

  async stop(): Promise<void> {
    this.#stop.abort();
    await Promise.all(this.#loops);
  }

  async #repeat(pauseMs: number, work: Work): Promise<void> {
    for (; !this.signal.aborted; await sleep(pauseMs, this.signal)) {
      try {
        await work();
        this.#problems.delete(work);
      } catch (error) {
        if (this.#problems.get(work) !== explain(error)) this.log(explain(error));
        this.#problems.set(work, explain(error));
      }
    }
  }
}
