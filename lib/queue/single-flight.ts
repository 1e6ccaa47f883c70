/** Work that several jobs need, done once for all of them. What fails is tried again by the next that asks. */
export class SingleFlight {
  readonly #started = new Map<string, Promise<unknown>>();

  async once(key: string, work: () => Promise<unknown>): Promise<void> {
    try {
      await this.#started.getOrInsertComputed(key, work);
    } catch (error) {
      this.forget(key);
      throw error;
    }
  }

  has(key: string): boolean {
    return this.#started.has(key);
  }

  forget(key: string): void {
    this.#started.delete(key);
  }
}
