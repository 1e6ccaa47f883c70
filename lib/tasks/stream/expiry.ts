import { messageOf } from "../../base/errors.ts";
import { after } from "../../base/time/sleep.ts";
import { parseDuration } from "../../base/text/units.ts";
import type { PredictionStore } from "../../stream/prediction-store.ts";

const EVERY_MS = 60_000;
/** Lets the scoring, and other members, at the file while a backlog is deleted. */
const BETWEEN_PARTS_MS = 50;

/** Deletes what is older than `keep`, now and then every minute, until disposed. */
export function expirePredictions(store: PredictionStore, keep: string, log: (line: string) => void): Disposable {
  let callOff: () => void;
  const expire = (): void => {
    let hasMore = false;
    try {
      hasMore = store.expire(new Date(Math.max(0, Date.now() - parseDuration(keep))));
    } catch (error) {
      log(`Could not delete old predictions: ${messageOf(error)}`);
    }
    callOff = after(hasMore ? BETWEEN_PARTS_MS : EVERY_MS, expire);
  };
  expire();
  return { [Symbol.dispose]: () => callOff() };
}
