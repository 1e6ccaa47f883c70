import { writeAll } from "../base/files.ts";
import { formatSize } from "../base/units.ts";
import { chunksOf } from "./http-body.ts";
import { discard, type HttpRequest, refusal, send, shownUrl } from "./http-request.ts";
import { ifChanged, isDate, isEncoded, restOf, resumeValidatorOf, validatorOf } from "./http-validators.ts";
import type { LocalCopy } from "./local-copy.ts";
import { type RetryOptions, TransientError, type Try, withRetries } from "./retry.ts";

export interface Download extends RetryOptions, Pick<HttpRequest, "credentials"> {
  readonly url: URL;
  readonly copy: LocalCopy;
  readonly name: string;
  /** Tells from the contents whether a download was cut short, for servers that state no length. */
  readonly isWhole?: (path: string, headers: Headers) => boolean;
}

/** Brings one file of a local copy up to date. Returns the headers of the server's last answer. */
export function downloadUrl(download: Download): Promise<Headers> {
  return withRetries(shownUrl(download.url), (attempt) => tryDownload(download, attempt), download);
}

async function tryDownload(download: Download, attempt: Try): Promise<Headers> {
  const { url, copy, name, credentials } = download;
  const request = { credentials, signal: attempt.signal };
  const partial = copy.partialOf(name);
  const held = copy.validatorOf(name);
  let response = await send(url, { ...request, headers: partial ? restOf(partial) : held ? ifChanged(held) : {} });
  if (response.status === 304 && held && await isStill(held, response, url, request)) return response.headers;

  const resumed = partial !== undefined && continues(response, partial);
  if (!resumed && [206, 304, 416].includes(response.status)) {
    await discard(response);
    response = await send(url, request);
  }
  if (!resumed && ![200, 203].includes(response.status)) {
    await discard(response);
    throw refusal(url, response);
  }
  if (resumed) download.log?.(`Resuming ${shownUrl(url)} after ${formatSize(partial.size)}.`);
  else copy.begin(name, resumeValidatorOf(response.headers));
  await receive(response, download, attempt);
  await copy.finish(name, resumed ? partial.validator : validatorOf(response.headers));
  return response.headers;
}

// "Not modified since" is also the answer when a file was replaced by an older one, so the date itself is compared.
async function isStill(validator: string, { headers }: Response, url: URL, request: HttpRequest): Promise<boolean> {
  if (!isDate(validator)) return true;
  if (headers.has("last-modified")) return validatorOf(headers) === validator;
  const head = await send(url, { ...request, method: "HEAD" });
  await discard(head);
  return head.ok && validatorOf(head.headers) === validator;
}

// Some servers honour Range and ignore If-Range, so the validator is compared here too.
function continues({ status, headers }: Response, partial: { validator: string; size: number }): boolean {
  const range = new RegExp(`^bytes ${partial.size}-\\d+/\\d+$`);
  return status === 206 && range.test(headers.get("content-range") ?? "") && !isEncoded(headers) &&
    (validatorOf(headers) ?? partial.validator) === partial.validator;
}

async function receive(response: Response, download: Download, attempt: Try): Promise<void> {
  const { url, copy, name, progress, isWhole } = download;
  const total = statedSize(response);
  using file = Deno.openSync(copy.partialPath(name), { append: true });
  let done = file.statSync().size;
  const cutShort = (): TransientError => {
    const whole = total === undefined ? "" : ` of ${formatSize(total)}`;
    return new TransientError(`The download of ${shownUrl(url)} broke off after ${formatSize(done)}${whole}.`);
  };
  for await (const chunk of chunksOf(response, cutShort)) {
    attempt.reached(done += chunk.length);
    writeAll(file, chunk);
    progress?.(done, total);
  }
  if (total !== undefined && done !== total) throw cutShort();
  if (isWhole && !isWhole(copy.partialPath(name), response.headers)) throw cutShort();
}

function statedSize({ status, headers }: Response): number | undefined {
  const size = status === 206 ? headers.get("content-range")!.split("/")[1] : headers.get("content-length");
  return size === null || isEncoded(headers) ? undefined : Number(size);
}
