/** HTTP's dates are in GMT, though the oldest of their three forms does not say so. NaN if there is none. */
export function httpDate(header: string | null | undefined): number {
  return Date.parse(header?.replace(/(:\d\d \d{4})$/, "$1 GMT") ?? "");
}

/** Reads a `Retry-After` header, which holds seconds or a date. `sentAt` is the `Date` header: clocks may differ. */
export function retryAfterMs(header: string | null | undefined, sentAt?: string | null): number | undefined {
  if (!header) return undefined;
  const ms = /^[\d.]+$/.test(header) ? Number(header) * 1000 : httpDate(header) - (httpDate(sentAt) || Date.now());
  return Number.isNaN(ms) ? undefined : Math.max(0, ms);
}
