import { join } from "node:path";
import type { z } from "zod";
import { countOf } from "../../../base/text/units.ts";
import { type FeatureSpec, learnEncoder, learnFeature } from "../../../models/encoding/encoder.ts";
import type { Reading } from "../../../models/schema.ts";
import type { PlainType } from "../../../table/columns.ts";
import { plainTypeOf } from "../../../table/frame.ts";
import type { RunOf } from "../../late.ts";
import { amountsIn, findColumn, matchingColumn, partsOf } from "../columns.ts";
import { isStored, storeFeature } from "../dataset.ts";
import { chooseMetric, describeMerged, learnLabel } from "../label.ts";
import type { featurize, reading } from "./tasks.ts";

const READINGS_BY_TYPE: Readonly<Record<PlainType, readonly Reading[]>> = {
  string: ["category"],
  bool: ["boolean"],
  int32: ["number"],
  int64: ["number"],
  float32: ["number"],
  float64: ["number"],
  date: ["date", "weekday", "month"],
  timestamp: ["date", "weekday", "month", "time"],
};

const WORD_POSITIONS = [0, 1];

export const run: RunOf<typeof featurize> = (
  { rows, columns, label: request, id, readAs, lenient, conventions },
  { note, progress, scratch },
) => {
  const own = (name: string): string | undefined => lenient ? matchingColumn(rows, name) : findColumn(rows, name);
  const asked = new Map(Object.entries(readAs).map(([name, readings]) => [own(name), [readings].flat()]));
  const specs = columns.flatMap((column) => {
    const readings = asked.get(column);
    const amounts = readings?.includes("number") === false ? undefined : amountsIn(rows, column);
    if (amounts) {
      const strays = amounts.strays > 0 ? `; the ${countOf(amounts.strays, "cell")} without one count as missing` : "";
      note(`Reading ${column} as amounts${strays}.`);
    }
    const usual = READINGS_BY_TYPE[amounts ? "float64" : plainTypeOf(rows, column) ?? "string"];
    return specsFor(column, readings ?? usual).map((spec) => ({ ...spec, decimal: amounts?.decimal }));
  });
  const label = learnLabel(rows, request);
  const merged = describeMerged(rows, label);
  if (merged) note(merged);
  const metric = chooseMetric(rows, label, request.metric);
  const features = join(scratch, "features");
  using file = Deno.createSync(features);
  const encoders = specs.map((spec, at) => {
    progress(at, specs.length, "features");
    const parts = partsOf(rows, spec.column);
    if (!isStored(rows, spec)) return learnEncoder(spec, parts);
    const { encoder, feature } = learnFeature(spec, rows.numRows, parts, conventions.dateOrder);
    storeFeature(file, feature);
    return encoder;
  });
  const header = Object.keys(rows.columns);
  return { schema: { label, metric, encoders, id: id && findColumn(rows, id), header, ...conventions }, features };
};

function specsFor(column: string, readings: readonly z.output<typeof reading>[]): FeatureSpec[] {
  return readings.flatMap((reading): FeatureSpec[] =>
    reading === "words"
      ? WORD_POSITIONS.map((word) => ({ name: `${column} (word ${word + 1})`, column, reading: "category", word }))
      : [{ name: readings.length > 1 ? `${column} (${reading})` : column, column, reading }]
  );
}
