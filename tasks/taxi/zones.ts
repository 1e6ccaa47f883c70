import { QuiverError, source, task, value } from "quiver";
import { countOf } from "quiver/text";
import { NO_DISTRICT, zonesSchema, zoneWithId } from "./districts.ts";
import { type Position, POSITION_COLUMNS, positionIn } from "./places.ts";
import { besideInput, readBeside } from "./read-beside.ts";

const ZONE_COLUMNS = { LocationID: { type: "float64", aliases: ["zone_id", "id"] }, ...POSITION_COLUMNS } as const;

/** Reads the zones' centroids. A zone in several parts, such as a group of islands, lies at their mean. */
export const readZones = task({
  inputs: { source: source(), options: besideInput },
  output: value(zonesSchema),
  async run({ source, options }, context) {
    const rows = (await readBeside({ path: source, param: "zones", options }, ZONE_COLUMNS, context)).rows();
    const parts = rows.flatMap((row) => {
      const [code, position] = [zoneWithId(row.LocationID ?? NaN), positionIn(row)];
      return code !== NO_DISTRICT && position ? [{ code, ...position }] : [];
    });
    if (parts.length === 0) {
      throw new QuiverError("No row of --zones lies near New York. Its latitude and longitude must be in degrees.");
    }
    if (parts.length < rows.length) {
      context.note(`Left out ${countOf(rows.length - parts.length, "row")} of --zones without a valid id or position.`);
    }
    return [...Map.groupBy(parts, ({ code }) => code)]
      .map(([code, positions]) => ({ code, position: meanOf(positions) }))
      .sort((a, b) => a.code - b.code);
  },
});

function meanOf(positions: Position[]): Position {
  const mean = (axis: keyof Position): number => positions.reduce((sum, one) => sum + one[axis], 0) / positions.length;
  return { latitude: mean("latitude"), longitude: mean("longitude") };
}
