import { QuiverError, task, value } from "quiver";
import { z } from "zod";
import { fetchJson } from "../../../lib/storage/http-json.ts";
import { shownUrl } from "../../../lib/storage/http-request.ts";
import { type Position, positionSchema } from "../places.ts";
import { fillAddress } from "./fetch-json.ts";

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

/** Asks a geocoder for one address. Mapped over the addresses, it has each answer cached, "not found" too. */
export const geocode = task({
  inputs: { address: value(z.string()), geocoder: value(z.string()) },
  output: value(answerSchema),
  secrets: [KEY_VARIABLE],
  async run({ address, geocoder }, context) {
    const url = fillAddress(geocoder, { address }, KEY_VARIABLE);
    const matches =
      matchesSchema.safeParse((await fetchJson(url, { signal: context.signal, log: context.log })).body).data;
    if (matches) return { address, position: matches.at(0) ?? null };
    throw new QuiverError(
      `${shownUrl(url)} answered with neither GeoJSON features nor a list of { lat, lon }. Check --geocoder.`,
    );
  },
});
