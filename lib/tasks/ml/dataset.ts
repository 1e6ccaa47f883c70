import { readAt, writeAll } from "../../base/files.ts";
import { bytesOf } from "../../base/formats/bytes.ts";
import type { Dataset, Feature, Target } from "../../ml/estimator.ts";
import { columnOf } from "../../ml/training.ts";
import { rawColumn } from "../../models/encoding/cells.ts";
import { blankFeature, ColumnEncoder, type FeatureSpec } from "../../models/encoding/encoder.ts";
import { LabelReader } from "../../models/encoding/label.ts";
import type { Encoder, ModelSchema } from "../../models/schema.ts";
import { plainTypeOf } from "../../table/frame.ts";
import type { Table } from "../../table/table.ts";
import { partsOf } from "./columns.ts";

// The file of features holds the array of each stored one, end to end. The schema and the rows give their sizes.

/** Numbers are as quick to take from the table, so the file leaves them out. */
export function isStored(rows: Table, { reading, column }: FeatureSpec): boolean {
  return reading !== "number" || !["float64", "float32", "int32"].includes(plainTypeOf(rows, column) ?? "");
}

export function storeFeature(file: Deno.FsFile, feature: Feature): void {
  writeAll(file, bytesOf(columnOf(feature)));
}

/**
 * Raw rows as a learner takes them, through the encoders that will score new rows. `featuresPath` is the file in which
 * `featurize` left that work for these very rows.
 */
export function loadDataset(
  rows: Table,
  { encoders, label, dateOrder }: ModelSchema,
  featuresPath?: string,
): { data: Dataset; target: Target } {
  const target = new LabelReader(label).target(rawColumn(rows, label.column));
  using file = featuresPath === undefined ? undefined : Deno.openSync(featuresPath);
  const features = encoders.map((encoder) =>
    file && isStored(rows, encoder)
      ? readFeature(file, encoder, rows.numRows)
      : new ColumnEncoder(encoder, dateOrder).encode(rows.numRows, partsOf(rows, encoder.column), { shared: true })
  );
  return { data: { rows: rows.numRows, features }, target };
}

function readFeature(file: Deno.FsFile, encoder: Encoder, rows: number): Feature {
  const feature = blankFeature(encoder, rows, { shared: true });
  const bytes = bytesOf(columnOf(feature));
  if (readAt(file, file.seekSync(0, Deno.SeekMode.Current), bytes).length === bytes.length) return feature;
  throw new Error(`The stored features end before "${encoder.name}" does.`);
}
