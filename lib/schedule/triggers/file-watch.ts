import { join } from "node:path";
import { explain } from "../../base/errors.ts";
import { sha256 } from "../../base/hash.ts";
import { ifFree } from "../../base/locks/if-free.ts";
import type { Places } from "../../base/places.ts";
import { type ActiveFiles, triggerText } from "./active.ts";
import { queueArrivals } from "./arrivals.ts";
import type { EventLog } from "./event-log.ts";
import { listFiles } from "./list-files.ts";

/** Looks for each workflow's files at its own pace, so that a slow bucket holds up no other workflow. */
export class FileWatch {
  readonly #looking = new Map<string, Promise<void>>();
  readonly #last = new Map<string, { readonly at: number; readonly fault?: string }>();

  constructor(private readonly places: Places, private readonly log: EventLog, private readonly signal: AbortSignal) {}

  lookIfDue(workflow: string, triggers: readonly ActiveFiles[]): void {
    const due = triggers.filter((one) => Date.now() - (this.#last.get(keyOf(workflow, one))?.at ?? 0) >= one.everyMs);
    if (due.length === 0 || this.#looking.has(workflow)) return;
    this.#looking.set(workflow, this.#look(workflow, due).finally(() => this.#looking.delete(workflow)));
  }

  faultOf(workflow: string, trigger: ActiveFiles): string | undefined {
    return this.#last.get(keyOf(workflow, trigger))?.fault;
  }

  async idle(): Promise<void> {
    await Promise.all(this.#looking.values());
  }

  async #look(workflow: string, triggers: readonly ActiveFiles[]): Promise<void> {
    // With the listing inside the lock, an older one can never follow a newer.
    const lock = join(this.places.home, "locks", `files-${sha256(workflow).slice(0, 16)}`);
    for (const trigger of triggers) {
      const note = (fault?: string): void => void this.#last.set(keyOf(workflow, trigger), { at: Date.now(), fault });
      await ifFree(lock, async () => {
        const listed = await listFiles(trigger.files, this.places, this.signal);
        await queueArrivals(workflow, trigger, listed, this.log, Date.now());
        note();
      }).catch((error) => note(`Cannot watch ${trigger.files}: ${explain(error)}`));
    }
  }
}

function keyOf(workflow: string, trigger: ActiveFiles): string {
  return `${workflow}/${triggerText(trigger)}`;
}
