import type { Places } from "../../base/places.ts";
import { type Launched, launchInBackground } from "../launch.ts";
import type { Backfill } from "./run-backfill.ts";

/** Starts a backfill in a process that goes on if the caller stops. Resolves once its first run is in the history. */
export function launchBackfill(backfill: Backfill, places: Places): Promise<Launched> {
  return launchInBackground("lib/schedule/backfill/background-main", backfill, backfill.request.path, places);
}
