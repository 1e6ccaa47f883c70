import { type Launched, launchInBackground } from "../../engine/run/launch.ts";
import type { Backfill } from "./run-backfill.ts";

/** Starts a backfill in a process that goes on if the caller stops. Resolves once its first run is in the history. */
export function launchBackfill(backfill: Backfill): Promise<Launched> {
  return launchInBackground("lib/schedule/backfill/background-main", backfill, backfill.request.path);
}
