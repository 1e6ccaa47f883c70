import { messageOf, QuiverError } from "../../base/errors.ts";
import { retryAfterMs } from "../../base/time/http-time.ts";
import { isTransientStatus, TransientError } from "../retry.ts";

const MOST_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];
const OFFLINE = /dns error|tcp connect error|unreachable|refused|unsuccessful tunnel/i;

export interface HttpRequest {
  readonly method?: "GET" | "HEAD";
  readonly headers?: Readonly<Record<string, string>>;
  /** Headers that are not sent on when a redirect leads to another server. */
  readonly credentials?: Readonly<Record<string, string>>;
  readonly signal: AbortSignal;
}

/** A URL for logs and messages: without its user, password and query, where tokens and signatures go. */
export function shownUrl(url: URL): string {
  return url.origin + url.pathname;
}

/** Sends a request and follows redirects. What may pass is thrown as a `TransientError`. */
export async function send(url: URL, { method, headers, credentials, signal }: HttpRequest): Promise<Response> {
  let secret = { ...basicAuthorization(url), ...credentials };
  for (let next = new URL(url), redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    next.username = next.password = "";
    // For good, or another server could choose what is asked of this one with them.
    if (next.origin !== url.origin) secret = {};
    // Unencoded, so that an offset in the file is an offset in the response.
    const sent = { "accept-encoding": "identity", ...headers, ...secret };
    const response = await fetch(next, { method, headers: sent, signal, redirect: "manual" }).catch((error) => {
      throw failureToConnect(error, next);
    });
    const { status } = response;
    const location = REDIRECTS.includes(status) ? response.headers.get("location") : null;
    if (!location && !isTransientStatus(status)) return response;
    await discard(response);
    if (!location) {
      const hints = { retryAfterMs: retryAfterMs(response.headers.get("retry-after"), response.headers.get("date")) };
      throw new TransientError(`${shownUrl(url)} answered ${statusLine(response)}.`, hints);
    }
    const target = URL.parse(location, next);
    if (!target || !/^https?:$/.test(target.protocol)) break;
    next = target;
  }
  throw new QuiverError(`${shownUrl(url)} redirects without reaching a file on the web. Check the address.`);
}

export async function discard(response: Response): Promise<void> {
  // A body that has already broken needs no cancelling.
  await response.body?.cancel().catch(() => {});
}

/** The error for an answer that is not the file. */
export function refusal(url: URL, response: Response): QuiverError {
  const isElsewhere = response.url !== "" && new URL(response.url).origin !== url.origin;
  const wayOut = ![401, 403].includes(response.status)
    ? "Check the address."
    : isElsewhere
    ? `It redirects to ${new URL(response.url).origin}, which gets no credentials. Give that server's address instead.`
    : "Check its credentials or token.";
  return new QuiverError(`${shownUrl(url)} answered ${statusLine(response)}. ${wayOut}`);
}

function statusLine({ status, statusText }: Response): string {
  return `${status} ${statusText}`.trim();
}

function basicAuthorization({ username, password }: URL): Record<string, string> {
  if (username === "" && password === "") return {};
  // `unescape` gives one character for each byte, which is what `btoa` takes.
  return { authorization: `Basic ${btoa(unescape(`${username}:${password}`))}` };
}

// The runtime's own message holds the whole URL, so it is never passed on as it is.
function failureToConnect(error: unknown, url: URL): unknown {
  if (error instanceof Deno.errors.NotCapable) {
    return new QuiverError(`Quiver is not allowed to reach ${url.host}. Add it to QUIVER_ALLOW_NET.`);
  }
  if (!(error instanceof TypeError)) return error;
  const said = `${error.message} ${error.cause ? messageOf(error.cause) : ""}`.replace(/https?:\/\/\S+/g, "");
  const certificate = /invalid peer certificate: \w+/.exec(said);
  if (certificate) {
    return new QuiverError(`${url.host} has an ${certificate[0]}. To trust its authority, name that in DENO_CERT.`);
  }
  if (!OFFLINE.test(said)) return new TransientError(`The connection to ${url.host} broke off.`);
  const why = "this machine is offline, or the server is down or misspelled";
  return new TransientError(`Cannot reach ${url.host}: ${why}.`, { offline: true });
}
