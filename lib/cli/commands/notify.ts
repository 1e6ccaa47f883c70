import { QuiverError, UsageError } from "../../base/errors.ts";
import { settingsPath } from "../../base/places.ts";
import { testNotification } from "../../notify/notification.ts";
import { post } from "../../notify/post.ts";
import { readSettings, webhookOf } from "../../schedule/settings.ts";
import type { Command } from "../command.ts";
import { inert, print, printJson } from "../output.ts";

export default {
  operands: [],
  examples: ["notify"],
  async run({ json, places }) {
    const path = settingsPath(places);
    const webhook = webhookOf(readSettings(path));
    if (!webhook) throw new UsageError(`No webhook is set. Add "webhook" to ${path}, or set QUIVER_WEBHOOK_URL.`);
    const { host } = new URL(webhook.url);
    const fault = await post(testNotification(), webhook);
    if (fault) {
      throw new QuiverError(
        `The webhook on ${host} did not take the test message: ${inert(fault.reason)}. Check its URL.`,
      );
    }
    if (json) printJson({ delivered: true, host });
    else print(`The webhook on ${host} took the test message.`);
  },
} satisfies Command;
