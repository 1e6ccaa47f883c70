import { setTimeout as sleep } from "node:timers/promises";
import { optional, QuiverError, task, value } from "quiver";
import { fetchJson, shownUrl } from "quiver/web";
import { z } from "zod";
import { type Position, positionSchema } from "../places.ts";
import { fillAddress } from "./address.ts";

const KEY_VARIABLE = "QUIVER_GEOCODER_KEY";

export const answerSchema = z.object({ address: z.string(), position: positionSchema.nullable() });

export type Answer = z.output<typeof answerSchema>;

const degrees = z.union([z.number(), z.string()]).pipe(z.coerce.number());

/** The matches, best first, in Nominatim's layout or as GeoJSON, which puts longitude first. */
const matchesSchema: z.ZodType<Position[]> = z.union([
  z.array(z.object({ lat: degrees, lon: degrees }).transform(({ lat, lon }) => ({ latitude: lat, longitude: lon }))),
  z.object({ features: z.array(z.object({ geometry: z.object({ coordinates: z.array(z.number()).min(2) }) })) })
    .transform(({ features }) =>
      features.map(({ geometry: { coordinates: [longitude, latitude] } }) => ({ latitude, longitude }))
    ),
]);

/**
 * Asks a geocoder for one address. Mapped over the addresses, it has each answer cached, "not found" too. It then waits
 * for `pauseMs`, so that items which run one at a time keep to the geocoder's rate.
 */
export const geocode = task({
  inputs: { address: value(z.string()), geocoder: value(z.string()), pauseMs: optional(value(z.number())) },
  output: value(answerSchema),
  secrets: [KEY_VARIABLE],
  async run({ address, geocoder, pauseMs = 0 }, { signal, log }) {
    const url = fillAddress(geocoder, { address }, KEY_VARIABLE);
    const { status, headers, body } = await fetchJson(url, { signal, log, leastWaitMs: pauseMs, expected: [404] })
      .finally(() => sleep(pauseMs, undefined, { signal }));
    // A web page is what a wrong path gets.
    if (status === 404 && headers.get("content-type")?.startsWith("text/html")) {
      throw new QuiverError(`${shownUrl(url)} answered 404 with a web page. Check --geocoder.`);
    }
    const matches = status === 404 ? [] : matchesSchema.safeParse(body).data;
    if (matches) return { address, position: matches.at(0) ?? null };
    throw new QuiverError(
      `${shownUrl(url)} answered with neither GeoJSON features nor a list of { lat, lon }. Check --geocoder.`,
    );
  },
});
