/** How many tickets a worker may hold, over all its queues. Those who wait for room are served in turn. */
export class Capacity {
  readonly #waiting: (() => void)[] = [];
  #held = 0;
  #wide = 0;

  constructor(private readonly cores: number) {}

  tryTake(): boolean {
    // While a job has every core, a further ticket would only wait here when another worker may be free.
    if (this.#held >= this.cores || this.#wide > 0) return false;
    this.#held++;
    return true;
  }

  async take(): Promise<void> {
    if (!this.tryTake()) await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }

  /** Makes a place that was taken count for all the cores, until it is given back as wide. */
  widen(): void {
    this.#wide++;
  }

  give(wasWide = false): void {
    this.#held--;
    if (wasWide) this.#wide--;
    while (this.#waiting.length > 0 && this.tryTake()) this.#waiting.shift()!();
  }
}
