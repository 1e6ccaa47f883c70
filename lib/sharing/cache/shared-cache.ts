import { explain } from "../../base/errors.ts";
import { inJson } from "../../base/json.ts";
import type { Cache, Entry } from "../../cache/cache.ts";
import { filesOf } from "../../cache/stored.ts";
import { outputPorts } from "../../dag/task.ts";
import { placedKey, type Unit } from "../../engine/plan/unit.ts";
import type { Prepared } from "../../engine/plan/prepare.ts";
import type { OpenSharedResults, SharedResults, SharingFault } from "../../engine/plan/shared-results.ts";
import { Cores } from "../../engine/pool/cores.ts";
import { openStore } from "../../storage/open-store.ts";
import type { SharedCacheSettings } from "../settings.ts";
import { Remote } from "./remote.ts";
import { Secrecy } from "./secrecy.ts";
import { SentLog } from "./sent-log.ts";

const MOST_FAULTS = 10;
const LOOK_UPS_AT_ONCE = 16;

/** Throws at once for an address that can never work. */
export function opener(settings: SharedCacheSettings): OpenSharedResults {
  openStore(settings.store);
  return (prepared, cache, purpose) => new SharedCache(settings, prepared, cache, purpose === "plan");
}

/** One run's use of a shared cache: what it takes, what it gives, and when it gives up. */
class SharedCache implements SharedResults {
  readonly faults: SharingFault[] = [];
  readonly #stop = new AbortController();
  readonly #lookUps = new Cores(LOOK_UPS_AT_ONCE);
  readonly #remote: Remote;
  readonly #secrecy: Secrecy;
  readonly #sending = new Map<string, { stageKey: string; entry: Entry; done: Promise<void> }>();
  #sent?: SentLog;
  #reads = true;
  #writes: boolean;

  constructor(
    private readonly settings: SharedCacheSettings,
    private readonly prepared: Prepared,
    private readonly cache: Cache,
    private readonly isPlan: boolean,
  ) {
    this.#writes = !settings.readOnly && !isPlan;
    this.#remote = new Remote({ ...settings, readOnly: !this.#writes }, cache.objects, this.#stop.signal);
    this.#secrecy = new Secrecy(prepared);
  }

  async take(unit: Unit, holds: (entry: Entry) => Promise<boolean>): Promise<Entry | undefined> {
    const lanes = await this.#lookUps.take(false, new AbortController().signal);
    try {
      if (!this.#reads) return undefined;
      this.#remote.checkFolder(!this.settings.readOnly);
      return await this.#find(unit, holds);
    } catch (error) {
      const what = `The shared cache at ${this.settings.store} is out of reach, so it is left out of this run.`;
      if (this.#reads) this.#fault(unit, `${what} ${explain(error)}`);
      this.#reads = this.#writes = false;
      return undefined;
    } finally {
      this.#lookUps.give(lanes);
    }
  }

  offer(unit: Unit, entry: Entry, isNew: boolean): string | undefined {
    if (!this.#writes) return undefined;
    const secret = this.settings.secrets ? undefined : this.#secrecy.secretBehind(unit, entry);
    const stageKey = this.#keysOf(unit).find((key) => this.cache.offered(key).some((one) => one.key === entry.key));
    if (!unit.stage.cache || stageKey === undefined) return undefined;
    const objection = secret ? `it depends on ${secret}` : this.#tieToMachine(entry);
    if (objection) return `This result is not shared, since ${objection}.`;
    const done = this.#write(unit, async () => {
      this.#sent ??= new SentLog(this.prepared.request.home, this.settings.store);
      if (!isNew && this.#sent.has(entry.key)) return;
      this.#remote.checkFolder(true);
      await this.#remote.send(stageKey, entry, isNew);
      this.#sent.add(entry.key);
    });
    this.#sending.set(unit.name, { stageKey, entry, done });
  }

  withdraw(unit: Unit): void {
    const sent = this.#sending.get(unit.name);
    if (sent) sent.done = sent.done.then(() => this.#write(unit, () => this.#remote.remove(sent.stageKey, sent.entry)));
  }

  abort(): void {
    this.#reads = this.#writes = false;
    this.#stop.abort();
  }

  async close(): Promise<void> {
    await Promise.all(this.#sending.values().map(({ done }) => done));
    this.#sent?.close();
    this.#sent = undefined;
  }

  async #find(unit: Unit, holds: (entry: Entry) => Promise<boolean>): Promise<Entry | undefined> {
    const listed = await Promise.all(
      this.#keysOf(unit).map(async (stageKey) =>
        (await this.#remote.list(stageKey)).map((info) => ({ stageKey, info }))
      ),
    );
    for (const { stageKey, info } of listed.flat()) {
      const entry = await this.#remote.read(info, stageKey);
      if (entry instanceof Error) this.#passOver(unit, entry);
      else if (entry && fitsTask(entry, unit) && await holds(entry) && await this.#bringOutputs(unit, entry)) {
        return this.isPlan ? entry : this.cache.offer(stageKey, entry);
      }
    }
    return undefined;
  }

  /** A plan needs only the values, since the keys below may depend on their parts. */
  async #bringOutputs(unit: Unit, { outputs }: Entry): Promise<boolean> {
    for (const stored of Object.values(outputs).flatMap(filesOf)) {
      const got =
        await (this.isPlan && stored.kind !== "value" ? this.#remote.has(stored) : this.#remote.fetch(stored));
      if (got instanceof Error) this.#passOver(unit, got);
      if (got !== true) return false;
    }
    return true;
  }

  /** What makes a result hold on this machine alone, though its key and reads do not say so. */
  #tieToMachine({ reads, outputs }: Entry): string | undefined {
    if (reads?.unwatched) return `it used ${reads.unwatched[0]}, which another machine cannot check`;
    const home = inJson(this.prepared.request.home);
    const values = Object.values(outputs).filter(({ kind }) => kind === "value");
    const namesHome = values.some((stored) => this.cache.objects.readJson(stored).includes(home));
    return namesHome ? "it names a path in this machine's home" : undefined;
  }

  async #write(unit: Unit, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      const what = `The shared cache at ${this.settings.store} cannot be written to, so some results are not shared.`;
      if (this.#writes) this.#fault(unit, `${what} ${explain(error)}`);
      this.#writes = false;
      this.#remote.stopSending();
    }
  }

  #keysOf(unit: Unit): string[] {
    return [unit.key, placedKey(unit, this.prepared.ref.path)];
  }

  #passOver(unit: Unit, error: Error): void {
    if (this.faults.length < MOST_FAULTS) {
      this.#fault(unit, `A result in the shared cache was not used. ${error.message}`);
    }
  }

  #fault({ name }: Unit, text: string): void {
    this.faults.push({ stage: name, text: this.prepared.secrets.mask(text) });
  }
}

function fitsTask({ outputs }: Entry, { stage }: Unit): boolean {
  return Object.entries(outputPorts(stage.task)).every(([name, { kind }]) => outputs[name]?.kind === kind);
}
