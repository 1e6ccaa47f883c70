import { messageOf } from "../base/errors.ts";
import { retryAfterMs } from "../base/time/http-time.ts";
import { shorten } from "../base/text/shorten.ts";
import { addressOf, bodyOf, type Webhook } from "./body.ts";
import type { Notification } from "./notification.ts";

/** Why a message did not arrive. The URL often holds a token, so it is left out. */
export interface Fault {
  readonly reason: string;
  /** How long the receiver asked us to wait. */
  readonly waitMs?: number;
  /** The receiver refused this body, and may take others. */
  readonly isOwn?: boolean;
}

const PATIENCE_MS = 10_000;
const MOST_REDIRECTS = 3;
const MOST_READ_CHARACTERS = 64_000;

/** Tries once. */
export async function post(notification: Notification, webhook: Webhook): Promise<Fault | undefined> {
  const request = {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(bodyOf(notification, webhook)),
    redirect: "manual",
    signal: AbortSignal.timeout(PATIENCE_MS),
  } as const;
  try {
    for (let address = addressOf(webhook), hops = 0;; hops++) {
      const response = await fetch(address, request);
      const text = await startOf(response);
      if (response.status < 300 || response.status >= 400) return faultOf(response, text, hops > 0);
      // Any other redirect turns the POST into a GET, without the message.
      const keepsBody = response.status === 307 || response.status === 308;
      const next = URL.parse(response.headers.get("location") ?? "", address);
      const isSafe = next?.protocol === "https:" || next?.protocol === address.protocol;
      if (!next || !keepsBody || !isSafe || hops === MOST_REDIRECTS) return { reason: redirected(response.status) };
      address = next;
    }
  } catch (error) {
    const cause = error instanceof Error && error.cause ? error.cause : error;
    return { reason: `it could not be reached: ${messageOf(cause).replace(/ ?(for url )?\(?https?:\/\/\S+/g, "")}` };
  }
}

function redirected(status?: number): string {
  return `it redirected the message${status ? ` (${status})` : ""}, perhaps to a login page`;
}

function faultOf({ ok, status, headers }: Response, text: string, wasRedirected: boolean): Fault | undefined {
  // Teams' connectors put their errors in the text of a 200.
  const code = ok ? Number(/Teams endpoint returned HTTP error (\d{3})/.exec(text)?.[1] ?? status) : status;
  const isPage = /<(!doctype html|html|form)\b/i.test(text);
  if (code < 300) {
    if (isPage && wasRedirected) return { reason: redirected() };
    return isPage && /type=["']?password/i.test(text) ? { reason: "it answered with a login page" } : undefined;
  }
  const discordSeconds = /"retry_after":\s*([\d.]+)/.exec(text)?.[1];
  // An error page may repeat the URL's path.
  const said = isPage || text.includes("/") ? "" : shorten(text.trim().replace(/\s+/g, " "), 200);
  return {
    reason: `it answered ${code}${said && ` (${said})`}`,
    waitMs: retryAfterMs(headers.get("retry-after") ?? discordSeconds),
    isOwn: [400, 413, 422].includes(code),
  };
}

async function startOf({ body }: Response): Promise<string> {
  let text = "";
  try {
    for await (const chunk of body?.pipeThrough(new TextDecoderStream()) ?? []) {
      if ((text += chunk).length > MOST_READ_CHARACTERS) break;
    }
  } catch {
    // The status has come, and says enough.
  }
  return text;
}
