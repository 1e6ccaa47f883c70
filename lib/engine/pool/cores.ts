interface Waiter {
  readonly wantsAll: boolean;
  readonly grant: (cores: number) => void;
}

/** Shares a budget of cores among jobs, first come first served. */
export class Cores {
  #free: number;
  readonly #waiting = new Set<Waiter>();

  constructor(budget: number) {
    this.#free = budget;
  }

  /** Resolves with one core, or with all free ones; with none if `signal` aborts first. */
  take(wantsAll: boolean, signal: AbortSignal): Promise<number> {
    return new Promise((resolve) => {
      if (signal.aborted) return resolve(0);
      if (this.#free > 0) return resolve(this.#hand(wantsAll));
      const giveUp = (): void => waiter.grant(0);
      const waiter: Waiter = {
        wantsAll,
        grant: (cores) => {
          this.#waiting.delete(waiter);
          signal.removeEventListener("abort", giveUp);
          resolve(cores);
        },
      };
      signal.addEventListener("abort", giveUp);
      this.#waiting.add(waiter);
    });
  }

  give(cores: number): void {
    this.#free += cores;
    for (const waiter of this.#waiting) {
      if (this.#free === 0) return;
      waiter.grant(this.#hand(waiter.wantsAll));
    }
  }

  #hand(wantsAll: boolean): number {
    const cores = wantsAll ? this.#free : 1;
    this.#free -= cores;
    return cores;
  }
}
