import { writeAll } from "../../base/files.ts";
import { formatSize } from "../../base/text/units.ts";
import { chunksOf } from "./body.ts";
import { discard, type HttpRequest, refusal, send, shownUrl } from "./request.ts";
import { contradicts, ifChanged, isDate, isEncoded, restOf, resumeValidatorOf, validatorOf } from "./validators.ts";
import type { LocalCopy } from "../local-copy.ts";
import { type RetryOptions, TransientError, type Try, withRetries } from "../retry.ts";

export interface Download extends RetryOptions, Pick<HttpRequest, "credentials"> {
  readonly url: URL;
  readonly copy: LocalCopy;
  readonly name: string;
  /** Tells from the contents whether a download was cut short, for servers that state no length. */
  readonly isWhole?: (path: string, headers: Headers) => boolean;
  /** Changes a finished download before it takes its place, with a note that `LocalCopy.noteOf` gives back. */
  readonly revise?: (path: string) => { contents: Uint8Array; note: string } | undefined;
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

  const resumed = partial !== undefined && continues(response, url, partial);
  if (!resumed && [206, 304, 416].includes(response.status)) {
    await discard(response);
    response = await send(url, request);
  }
  if (!resumed && ![200, 203].includes(response.status)) {
    await discard(response);
    throw refusal(url, response);
  }
  if (resumed) download.log?.(`Resuming ${shownUrl(url)} after ${formatSize(partial.size)}.`);
  else copy.begin(name, resumeValidatorOf(response, url));
  await receive(response, download, attempt);
  const revised = download.revise?.(copy.partialPath(name));
  if (revised) {
    // These bytes are no longer the server's, so nothing may resume from them.
    copy.begin(name);
    Deno.writeFileSync(copy.partialPath(name), revised.contents);
  }
  await copy.finish(name, resumed ? partial.validator : validatorOf(response, url), revised?.note);
  return response.headers;
}

// "Not modified since" is also the answer when a file was replaced by an older one, so the date itself is compared.
async function isStill(validator: string, response: Response, url: URL, request: HttpRequest): Promise<boolean> {
  if (contradicts(response, url, validator)) return false;
  if (!isDate(validator) || response.headers.has("last-modified")) return true;
  const head = await send(url, { ...request, method: "HEAD" });
  await discard(head);
  return head.ok && validatorOf(head, url) === validator;
}

// Some servers honour Range and ignore If-Range, so the validator is compared here too.
function continues(response: Response, url: URL, partial: { validator: string; size: number }): boolean {
  const { status, headers } = response;
  const range = new RegExp(`^bytes ${partial.size}-\\d+/\\d+$`, "i");
  return status === 206 && range.test(headers.get("content-range") ?? "") && !isEncoded(headers) &&
    !contradicts(response, url, partial.validator);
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
  if (status === 206) return Number(headers.get("content-range")!.split("/")[1]);
  // A length may be stated twice, and does not count beside a transfer coding.
  const length = headers.get("content-length");
  return length === null || isEncoded(headers) || headers.has("transfer-encoding") ? undefined : parseInt(length);
}
