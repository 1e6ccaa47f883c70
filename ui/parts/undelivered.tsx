import { countOf } from "../../lib/base/text/units.ts";
import type { Undelivered } from "../../lib/notify/outbox.ts";
import { shorten } from "../format.ts";
import type { Html } from "../html.ts";
import { runLink } from "../links.ts";
import { Action, Ago } from "./controls.tsx";
import { Problem } from "./layout.tsx";

const MOST_SHOWN = 5;

/** Nothing while messages only wait for their first try. */
export function UndeliveredMessages({ messages }: { readonly messages: readonly Undelivered[] }): Html | null {
  const tried = messages.find(({ fault }) => fault !== null);
  if (!tried) return null;
  return (
    <Problem id="undelivered" title={`${countOf(messages.length, "notification")} not delivered`}>
      <p class="message">
        The webhook was tried {countOf(tried.tries, "time")}, and {tried.fault}. Next try:{" "}
        <Ago at={Math.max(tried.nextTryAt, Date.now() + 1000)} />.
      </p>
      <ul class="notes">
        {messages.slice(-MOST_SHOWN).toReversed().map(({ notification: { text, runId }, createdAt }) => (
          <li class="message">
            <span class="muted">
              <Ago at={createdAt} /> ·
            </span>{" "}
            {shorten(text.replaceAll("\n", " "), 240)} {runId && <a href={runLink({ id: runId })}>Open</a>}
          </li>
        ))}
      </ul>
      <div class="actions">
        <Action to="/notifications/retry">Try now</Action>
        <Action to="/notifications/discard" look="danger">Discard all</Action>
      </div>
    </Problem>
  );
}
