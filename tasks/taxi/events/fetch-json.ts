import { QuiverError, type TaskContext } from "quiver";
import { z } from "zod";
import { chunksOf, discard, refusal, send, shownUrl } from "../../../lib/storage/http-request.ts";
import { TransientError, type Try, withRetries } from "../../../lib/storage/retry.ts";

const LARGEST_REPLY_BYTES = 100_000_000;

export const webAddress = z.string().refine(
  (given) => /^https?:$/.test(URL.parse(given)?.protocol ?? ""),
  "must be an http or https address",
);

/** Fills `{name}` in an address. `{key}` takes the variable `keyVariable`, so that no param holds a secret. */
export function fillAddress(template: string, fields: Record<string, string | number>, keyVariable: string): URL {
  const key = Deno.env.get(keyVariable);
  if (template.includes("{key}") && !key) {
    throw new QuiverError(`The address holds {key}, but ${keyVariable} is not set.`);
  }
  const values = new Map(Object.entries({ ...fields, key }));
  return new URL(
    template.replace(/\{(\w+)\}/g, (whole, name) => values.has(name) ? encodeURIComponent(values.get(name)!) : whole),
  );
}

/** Waits and tries again while the server is busy or limits the rate. */
export function fetchJson(url: URL, { signal, log }: TaskContext): Promise<{ body: unknown; headers: Headers }> {
  return withRetries(shownUrl(url), async (attempt) => {
    const response = await send(url, { headers: { accept: "application/json" }, signal: attempt.signal });
    if (!response.ok) {
      await discard(response);
      throw refusal(url, response);
    }
    const text = await textOf(response, url, attempt);
    try {
      return { body: JSON.parse(text), headers: response.headers };
    } catch (cause) {
      throw new QuiverError(`${shownUrl(url)} did not answer with JSON. Check the address.`, { cause });
    }
  }, { signal, log });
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
