import { codingsOf } from "./body.ts";
import { shownUrl } from "./request.ts";
import { httpDate } from "../../base/time/http-time.ts";

/**
 * What tells this version of a file from another: its ETag, or else its date, after the header's name. A validator
 * holds for one resource only, so where a redirect has led away from `asked`, a second line says to where.
 */
export function validatorOf(response: Response, asked: URL): string | undefined {
  const etag = response.headers.get("etag");
  const validator = etag ? `etag ${etag}` : dateValidator(response.headers);
  return validator && validator + placeOf(response, asked);
}

/** The validator under which the rest of a response may be asked for. A weak ETag does not vouch for bytes. */
export function resumeValidatorOf(response: Response, asked: URL): string | undefined {
  const { headers } = response;
  return isEncoded(headers) || headers.get("etag")?.startsWith("W/") ? undefined : validatorOf(response, asked);
}

/** Whether a 206 or 304 shows that it is about another file than `validator`. It need not repeat the validator. */
export function contradicts(response: Response, asked: URL, validator: string): boolean {
  const stated = response.headers.get(isDate(validator) ? "last-modified" : "etag") ?? valueOf(validator);
  // RFC 9110 compares ETags weakly for a 304, and strongly for a range.
  const compared = (value: string): string => response.status === 304 ? value.replace(/^W\//, "") : value;
  return compared(stated) !== compared(valueOf(validator)) || validator.replace(/^.*/, "") !== placeOf(response, asked);
}

/** Whether the body is unpacked on arrival, so that the stated length and offsets are not the file's. */
export function isEncoded(headers: Headers): boolean {
  return codingsOf(headers).length > 0;
}

export function isDate(validator: string): boolean {
  return validator.startsWith("last-modified ");
}

/** The headers that ask for a file only if it has changed. */
export function ifChanged(validator: string): Record<string, string> {
  return { [isDate(validator) ? "if-modified-since" : "if-none-match"]: valueOf(validator) };
}

/** The headers that ask for the rest of a file if it is the same, and otherwise for all of it. */
export function restOf({ validator, size }: { validator: string; size: number }): Record<string, string> {
  return { range: `bytes=${size}-`, "if-range": valueOf(validator) };
}

/** None unless the file is at least a second older than the response: it could change again under the same date. */
export function dateValidator(headers: Headers): string | undefined {
  const modified = headers.get("last-modified");
  const isFresh = httpDate(modified) >= httpDate(headers.get("date"));
  return modified && !isFresh ? `last-modified ${modified}` : undefined;
}

function valueOf(validator: string): string {
  return validator.slice(validator.indexOf(" ") + 1).split("\n")[0];
}

// Without the query, in which a signature changes every time.
function placeOf({ url }: Response, asked: URL): string {
  const place = shownUrl(new URL(url));
  return place === shownUrl(asked) ? "" : `\n${place}`;
}
