import { z } from "zod";
import { byDistance, isInRegion, type Position, positionSchema } from "./places.ts";

/**
 * In tables a district is one integer: a zone's id, or for a cell its latitude and western longitude in hundredths of
 * a degree, as 4074_7399 is for 40.74_-73.99.
 */
export const NO_DISTRICT = 0;
export const CELL_ROW = 10_000;
const NEIGHBOURS = 8;

/** 40.745 is stored as 40.74499…, and must still round up. */
export const ROUNDING_SLACK = 1e-8;

export const districtSchema = z.object({
  id: z.string(),
  code: z.int(),
  neighbours: z.array(z.int()),
  position: positionSchema.optional(),
});

export type District = z.output<typeof districtSchema>;

export const zonesSchema = z.array(z.object({ code: z.int(), position: positionSchema }));

export type Zones = z.output<typeof zonesSchema>;

/** The cell of 0.01 degrees around a point; halves round away from zero. */
export function cellAt(latitude: number, longitude: number): number {
  if (!isInRegion(latitude, longitude)) return NO_DISTRICT;
  return Math.round(latitude * 100 + ROUNDING_SLACK) * CELL_ROW + Math.round(-longitude * 100 + ROUNDING_SLACK);
}

export function zoneWithId(id: number): number {
  return Number.isInteger(id) && id > 0 && id < CELL_ROW ? id : NO_DISTRICT;
}

export function isCell(code: number): boolean {
  return code >= CELL_ROW;
}

/** "40.74_-73.99" or "74". */
export function idOf(code: number): string {
  if (!isCell(code)) return String(code);
  const { latitude, longitude } = centreOf(code);
  return `${latitude.toFixed(2)}_${longitude.toFixed(2)}`;
}

/** The reverse of `idOf`. Any point stands for its cell. */
export function codeOf(id: string): number {
  const parts = id.split("_").map(Number);
  return parts.length === 1 ? zoneWithId(parts[0]) : parts.length === 2 ? cellAt(parts[0], parts[1]) : NO_DISTRICT;
}

export function positionOf(code: number, zones: Zones): Position | undefined {
  return isCell(code) ? centreOf(code) : zones.find((zone) => zone.code === code)?.position;
}

/** A cell's neighbours are the eight around it, and a zone's the eight with the nearest centroids. */
export function describeDistrict(code: number, zones: Zones): District {
  const position = positionOf(code, zones);
  if (!position) return { id: idOf(code), code, neighbours: [] };
  const around = isCell(code)
    ? [-CELL_ROW, 0, CELL_ROW].flatMap((row) => [code + row - 1, code + row, code + row + 1])
    : byDistance(position, zones).map((zone) => zone.code);
  const neighbours = around.filter((other) => other !== code).slice(0, NEIGHBOURS);
  return { id: idOf(code), code, neighbours, position };
}

function centreOf(code: number): Position {
  return { latitude: Math.floor(code / CELL_ROW) / 100, longitude: -(code % CELL_ROW) / 100 };
}
