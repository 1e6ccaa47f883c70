import type { Session } from "node:inspector/promises";

/**
 * The URLs of this process's scripts, by id. Coverage lists most of them quickly, but may leave any out. The debugger
 * lists them all and takes five times as long, since it hashes their text, so it is asked only when that is needed.
 */
export class Scripts {
  readonly #urls = new Map<string, string>();
  #isComplete = false;

  private constructor(private readonly session: Session) {}

  static async list(session: Session): Promise<Scripts> {
    const scripts = new Scripts(session);
    const { result } = await session.post("Profiler.getBestEffortCoverage");
    for (const { scriptId, url } of result) scripts.#urls.set(scriptId, url);
    return scripts;
  }

  async urlsOf(ids: readonly string[]): Promise<ReadonlyMap<string, string>> {
    if (!ids.every((id) => this.#urls.has(id))) await this.#complete();
    return this.#urls;
  }

  async isLoaded(url: string): Promise<boolean> {
    const isListed = (): boolean => this.#urls.values().some((listed) => listed === url);
    if (!isListed()) await this.#complete();
    return isListed();
  }

  async #complete(): Promise<void> {
    if (this.#isComplete) return;
    this.#isComplete = true;
    this.session.on("Debugger.scriptParsed", ({ params }) => this.#urls.set(params.scriptId, params.url));
    await Promise.all([this.session.post("Debugger.enable"), this.session.post("Debugger.disable")]);
  }
}
