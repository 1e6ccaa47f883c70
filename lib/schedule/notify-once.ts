import { explain } from "../base/errors.ts";
import { type Places, settingsPath } from "../base/places.ts";
import { History } from "../history/history.ts";
import { Notifier } from "../notify/notifier.ts";
import { eventsToSend, readSettings, webhookOf } from "./settings.ts";

/** Sends what is due without a `serve`. What does not arrive stays in the outbox; the faults are returned. */
export async function notifyOnce(places: Places): Promise<string[]> {
  try {
    const settings = readSettings(settingsPath(places));
    const webhook = webhookOf(settings);
    // A `serve` may have one in its environment, so the runs are left for it to see.
    if (!webhook) return [];
    using history = new History(places.home);
    using notifier = new Notifier(history, () => eventsToSend(settings), () => {});
    notifier.followRuns(Date.now());
    return await notifier.outbox.deliver(webhook, Date.now);
  } catch (error) {
    return [`Notifications were not sent: ${explain(error)}`];
  }
}
