import { hashOf, type Part } from "./part.ts";

/** The machine's settings that the runtime applies by itself, with no read to watch. */
export const TIME_ZONE: Part = {
  next: once(() => ({ label: "the time zone", hash: hashOf(Temporal.Now.timeZoneId()) })),
};

export const LOCALE: Part = {
  next: once(() => ({ label: "the locale", hash: hashOf(new Intl.NumberFormat().resolvedOptions().locale) })),
};

// Finding either out loads ICU's data.
function once(make: () => Part): () => Part[] {
  let parts: Part[] | undefined;
  return () => parts ??= [make()];
}
