import { messageOf } from "../base/errors.ts";
import { sleep } from "../base/time/sleep.ts";
import type { Registry } from "./registry.ts";

/** The store is asked again in the background after the first, and a request waits for its answer after the second. */
const AGE_MS = { refresh: 250, stale: 1000 };
const MOST_KEPT = 16;
const STEP_PAUSE_MS = 4;

interface Timing {
  now(): number;
  /** A store that is slow to answer holds a request up no longer than this. */
  readonly longestWaitMs: number;
}

type Loaded = Awaited<ReturnType<Registry["load"]>>;

interface Entry {
  current: Loaded;
  checkedAt: number;
  checking?: Promise<void>;
  problem?: string;
}

/** Keeps the models that are in use in memory, and follows each one's champion. */
export class Champions {
  /** The least recently used first. */
  readonly #entries = new Map<string, Promise<Entry>>();

  constructor(
    private readonly registry: Registry,
    private readonly report: (problem: string) => void,
    private readonly timing: Timing = { now: () => performance.now(), longestWaitMs: 500 },
  ) {}

  /** The version that starts with `prefix`, or the champion. The last champion serves until the next has loaded. */
  async get(name: string, prefix?: string): Promise<Loaded> {
    const entry = await this.#entryOf(name, prefix);
    const age = this.timing.now() - entry.checkedAt;
    if (prefix !== undefined || age < AGE_MS.refresh) return entry.current;
    entry.checking ??= this.#check(name, entry).finally(() => entry.checking = undefined);
    if (age >= AGE_MS.stale) await within(this.timing.longestWaitMs, entry.checking);
    return entry.current;
  }

  #entryOf(name: string, prefix?: string): Promise<Entry> {
    const [entries, key] = [this.#entries, JSON.stringify([name, prefix])];
    const entry = entries.get(key) ?? this.#load(name, prefix).then((current) => {
      if (entries.size > MOST_KEPT) entries.delete(entries.keys().next().value!);
      return { current, checkedAt: this.timing.now() };
    }, (error) => {
      entries.delete(key);
      throw error;
    });
    entries.delete(key);
    entries.set(key, entry);
    return entry;
  }

  /** Other requests are answered between the steps. */
  async #load(name: string, prefix?: string): Promise<Loaded> {
    const loaded = await this.registry.load(name, prefix);
    await sleep(STEP_PAUSE_MS);
    for (const _step of loaded.model.learner.warmUp?.() ?? []) await sleep(STEP_PAUSE_MS);
    return loaded;
  }

  async #check(name: string, entry: Entry): Promise<void> {
    try {
      const version = await this.registry.champion(name);
      if (version !== entry.current.version) entry.current = await this.#load(name, version);
      entry.problem = undefined;
    } catch (error) {
      const problem = `Still scoring with ${name} ${entry.current.version}. ${messageOf(error)}`;
      if (problem !== entry.problem) this.report(entry.problem = problem);
    }
    entry.checkedAt = this.timing.now();
  }
}

async function within(ms: number, work: Promise<void>): Promise<void> {
  const { promise, resolve } = Promise.withResolvers<void>();
  const timer = setTimeout(resolve, ms);
  await Promise.race([work, promise]);
  clearTimeout(timer);
}
