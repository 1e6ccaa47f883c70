import type { Cache, Entry } from "../../cache/cache.ts";
import type { Unit } from "./unit.ts";
import type { Prepared } from "./prepare.ts";

/** Something that went wrong with a shared cache, and the stage that met it. */
export interface SharingFault {
  readonly stage: string;
  readonly text: string;
}

/** A cache that other machines use too. Nothing here throws: a fault is noted, and the stage runs. */
export interface SharedResults {
  readonly faults: readonly SharingFault[];
  /** The newest result for the unit that `holds` here. It is then in the local cache, unless this is only a plan. */
  take(unit: Unit, holds: (entry: Entry) => Promise<boolean>): Promise<Entry | undefined>;
  /** Must hear of every unit that finishes. It shares the result in the background, or says why it will not. */
  offer(unit: Unit, entry: Entry, isNew: boolean): string | undefined;
  /** Takes back a result that has turned out to be unsound. */
  withdraw(unit: Unit): void;
  /** Ends all transfers. */
  abort(): void;
  /** Waits for the transfers. */
  close(): Promise<void>;
}

export type OpenSharedResults = (prepared: Prepared, cache: Cache, purpose: "run" | "plan") => SharedResults;
