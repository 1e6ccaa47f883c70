import { z } from "zod";

export const positionSchema = z.object({ latitude: z.number(), longitude: z.number() });

export type Position = z.output<typeof positionSchema>;

const KM_PER_DEGREE = 111.2;

/** Within about 300 km of the city. That leaves out zeros, swapped axes and the readings of a broken receiver. */
export const REGION = { south: 38, north: 44, west: -78, east: -70 };

export function isInRegion(latitude: number, longitude: number): boolean {
  return latitude >= REGION.south && latitude <= REGION.north && longitude >= REGION.west && longitude <= REGION.east;
}

/** On a flat map, which is close enough across a city. */
export function kmBetween(a: Position, b: Position): number {
  const narrowing = Math.cos((a.latitude + b.latitude) / 2 * Math.PI / 180);
  return KM_PER_DEGREE * Math.hypot(a.latitude - b.latitude, (a.longitude - b.longitude) * narrowing);
}

/** The items, nearest first. Ties and those with no known position keep their order, and the latter come last. */
export function byDistance<Item extends { position?: Position }>(from: Position | undefined, items: Item[]): Item[] {
  return items
    .map((item) => ({ item, km: from && item.position ? kmBetween(from, item.position) : Number.MAX_VALUE }))
    .sort((a, b) => a.km - b.km)
    .map(({ item }) => item);
}

/** How files of zones, stations, venues and events name their coordinates. */
export const POSITION_COLUMNS = {
  latitude: { type: "float64", aliases: ["lat"], invalid: "null" },
  longitude: { type: "float64", aliases: ["lon", "lng", "long"], invalid: "null" },
} as const;

/** A row's position, if it has one in the region. */
export function positionIn(row: { latitude?: unknown; longitude?: unknown }): Position | undefined {
  const { latitude, longitude } = row;
  const isKnown = typeof latitude === "number" && typeof longitude === "number" && isInRegion(latitude, longitude);
  return isKnown ? { latitude, longitude } : undefined;
}
