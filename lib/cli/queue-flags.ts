import { UsageError } from "../base/errors.ts";
import type { Places } from "../base/places.ts";
import { readSharing, type Sharing } from "../sharing/settings.ts";
import { textFlag } from "./arguments.ts";
import type { Flags, FlagValues } from "./command.ts";

export const QUEUE_FLAGS: Flags = {
  queue: {
    takes: "redis://…",
    description: "The Redis through which workers get stages, or off (default: $QUIVER_QUEUE, or the settings)",
  },
  store: {
    takes: "folder|gs://…",
    description: "Where a run and its workers share files (default: $QUIVER_STORE, or the settings)",
  },
};

export function sharingFor(flags: FlagValues, places: Places): Sharing {
  const sharing = readSharing(places, { queue: textFlag(flags, "queue"), store: textFlag(flags, "store") });
  if (sharing.queue || !flags.has("store")) return sharing;
  throw new UsageError("--store is for workers, so it needs --queue redis://… too.");
}
