import { tenths } from "../format.ts";
import { extentOf } from "./axis.ts";

export interface Position {
  readonly latitude: number;
  readonly longitude: number;
}

export interface Projection {
  readonly kmPerUnit: number;
  /** The place in the picture, or nothing if it lies outside. */
  place(position: Position): { x: number; y: number } | undefined;
}

export const MAP_SIZE = { width: 520, height: 420 } as const;

const MARGIN = 24;
const KM_PER_DEGREE = 111.2;
const LEAST_DEGREES = 0.01;
/** The share of all the weight that may lie beyond each edge, so that one stray place cannot shrink the rest. */
const STRAY_SHARE = 0.005;
const FEW_PLACES = 50;

/** An equirectangular view of the places, true to scale at its centre. */
export function projectionOf(places: readonly (Position & { readonly weight: number })[]): Projection {
  const [south, north] = bulkOf(places.map(({ latitude, weight }) => [latitude, weight]));
  const [west, east] = bulkOf(places.map(({ longitude, weight }) => [longitude, weight]));
  const squeeze = Math.max(Math.cos((south + north) / 2 * Math.PI / 180), 0.1);
  const { width, height } = MAP_SIZE;
  const unitsPerDegree = Math.min(
    (width - 2 * MARGIN) / Math.max((east - west) * squeeze, LEAST_DEGREES),
    (height - 2 * MARGIN) / Math.max(north - south, LEAST_DEGREES),
  );
  return {
    kmPerUnit: KM_PER_DEGREE / unitsPerDegree,
    place({ latitude, longitude }) {
      const x = tenths(width / 2 + (longitude - (west + east) / 2) * squeeze * unitsPerDegree);
      const y = tenths(height / 2 - (latitude - (south + north) / 2) * unitsPerDegree);
      return x >= 0 && x <= width && y >= 0 && y <= height ? { x, y } : undefined;
    },
  };
}

function bulkOf(weighted: [degrees: number, weight: number][]): [number, number] {
  const total = weighted.reduce((sum, [, weight]) => sum + weight, 0);
  const stray = weighted.length <= FEW_PLACES ? 0 : total * STRAY_SHARE;
  let passed = 0;
  const inside = weighted.sort(([a], [b]) => a - b).filter(([, weight]) => {
    passed += weight;
    return stray === 0 || (passed >= stray && passed - weight <= total - stray);
  });
  return extentOf(inside.map(([degrees]) => degrees));
}
