/** What tells this version of a file from another: its ETag, or else its date. Each is kept with its header's name. */
export function validatorOf(headers: Headers): string | undefined {
  const etag = headers.get("etag");
  return etag ? `etag ${etag}` : dateValidator(headers);
}

/** The validator under which the rest of a response may be asked for. A weak ETag does not vouch for bytes. */
export function resumeValidatorOf(headers: Headers): string | undefined {
  return isEncoded(headers) || headers.get("etag")?.startsWith("W/") ? undefined : validatorOf(headers);
}

/** Whether the body is unpacked on arrival, so that the stated length and offsets are not the file's. */
export function isEncoded(headers: Headers): boolean {
  return (headers.get("content-encoding") ?? "identity") !== "identity";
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

function valueOf(validator: string): string {
  return validator.slice(validator.indexOf(" ") + 1);
}

/** None for a file served within the second in which it was written: it could change again under the same date. */
export function dateValidator(headers: Headers): string | undefined {
  const modified = headers.get("last-modified");
  return modified && modified !== headers.get("date") ? `last-modified ${modified}` : undefined;
}
