import { countOf, formatSize } from "../base/text/units.ts";
import { cleanStore } from "../queue/clean-store.ts";
import { HASHED_NAME } from "../queue/shared-files.ts";
import { sweep, type SweepOptions, type Swept, type Tally } from "../queue/use-marks.ts";
import { openStore } from "../storage/open-store.ts";
import { OUTPUTS_FOLDER, RECORDS } from "./cache/record.ts";
import type { Sharing } from "./settings.ts";

/** How long an unused file stays in each place, in milliseconds. */
export type Ages = Readonly<Record<"store" | "sharedCache", number>>;

export interface Cleaned extends Swept {
  readonly place: keyof Ages;
  readonly location: string;
}

/** One clean-up for each place that is named and may be written to. */
export function cleanUpsOf({ store, cache }: Sharing, ages: Ages, options: SweepOptions): (() => Promise<Cleaned>)[] {
  const locations = { store, sharedCache: cache?.readOnly ? undefined : cache?.store };
  return (["store", "sharedCache"] as const).flatMap((place) => {
    const location = locations[place];
    if (location === undefined || ages[place] === Infinity) return [];
    return async () => {
      const [opened, cutOff] = [openStore(location, { signal: options.signal }), Date.now() - ages[place]];
      // Records go first, so that few ever lack their outputs.
      const sections = [RECORDS, { folder: OUTPUTS_FOLDER, shape: HASHED_NAME }];
      const swept = place === "store" ? cleanStore(opened, cutOff, options) : sweep(opened, sections, cutOff, options);
      return { place, location, ...await swept };
    };
  });
}

/** To follow "Removed". */
export function cleanedText({ place, location, removed, kept }: Cleaned): string {
  const amount = ({ files, bytes }: Tally): string => `${countOf(files, "file")} (${formatSize(bytes)})`;
  const what = place === "store" ? "the queue's store" : "the shared cache";
  return `${amount(removed)} from ${what} at ${location}, leaving ${amount(kept)}.`;
}
