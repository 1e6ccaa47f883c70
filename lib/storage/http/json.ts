import { QuiverError } from "../../base/errors.ts";
import { chunksOf } from "./body.ts";
import { discard, refusal, send, shownUrl } from "./request.ts";
import { type RetryOptions, TransientError, type Try, withRetries } from "../retry.ts";

const LARGEST_REPLY_BYTES = 100_000_000;

export interface JsonRequest extends RetryOptions {
  /** Statuses of failure that the caller handles. Their body is undefined unless it is JSON. */
  readonly expected?: readonly number[];
}

export interface JsonReply {
  readonly status: number;
  readonly headers: Headers;
  readonly body: unknown;
}

/** Waits and tries again while the server is busy or limits the rate. */
export function fetchJson(url: URL, { expected = [], ...options }: JsonRequest): Promise<JsonReply> {
  return withRetries(shownUrl(url), async (attempt) => {
    const response = await send(url, { headers: { accept: "application/json" }, signal: attempt.signal });
    const { ok, status, headers } = response;
    if (!ok && !expected.includes(status)) {
      await discard(response);
      throw refusal(url, response);
    }
    const text = await textOf(response, url, attempt);
    try {
      return { status, headers, body: JSON.parse(text) };
    } catch (cause) {
      if (expected.includes(status)) return { status, headers, body: undefined };
      throw new QuiverError(`${shownUrl(url)} did not answer with JSON. Check the address.`, { cause });
    }
  }, options);
}

async function textOf(response: Response, url: URL, attempt: Try): Promise<string> {
  const decoder = new TextDecoder();
  let text = "";
  for await (const chunk of chunksOf(response, () => new TransientError(`The connection to ${url.host} broke off.`))) {
    text += decoder.decode(chunk, { stream: true });
    attempt.reached(text.length);
    if (text.length > LARGEST_REPLY_BYTES) {
      throw new QuiverError(`${shownUrl(url)} answered with over 100 MB. Ask it for smaller pages.`);
    }
  }
  return text;
}
