/**
 * Stops all of a run's work. Each piece of work gets a signal of its own, because one signal with thousands of
 * listeners takes quadratic time.
 */
export class Stop {
  requested = false;
  readonly #working = new Set<AbortController>();

  constructor(private readonly onRequest?: () => void) {}

  request(): void {
    this.requested = true;
    this.onRequest?.();
    for (const controller of this.#working) controller.abort();
  }

  async guard<Result>(work: (controller: AbortController) => Promise<Result>): Promise<Result> {
    const controller = new AbortController();
    if (this.requested) controller.abort();
    this.#working.add(controller);
    try {
      return await work(controller);
    } finally {
      this.#working.delete(controller);
    }
  }
}
