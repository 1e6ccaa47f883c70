import type { Dataset, Target } from "../../ml/estimator.ts";
import { rawColumn } from "../../models/encoding/cells.ts";
import { ColumnEncoder } from "../../models/encoding/encoder.ts";
import { LabelReader } from "../../models/encoding/label.ts";
import type { ModelSchema } from "../../models/schema.ts";
import type { Table } from "../../table/table.ts";
import { partsOf } from "./columns.ts";

/** Raw rows as a learner takes them, through the encoders that will score new rows. */
export function loadDataset(
  rows: Table,
  { encoders, label, dateOrder }: ModelSchema,
): { data: Dataset; target: Target } {
  const features = encoders.map((encoder) =>
    new ColumnEncoder(encoder, dateOrder).encode(rows.numRows, partsOf(rows, encoder.column), { shared: true })
  );
  return {
    data: { rows: rows.numRows, features },
    target: new LabelReader(label).target(rawColumn(rows, label.column)),
  };
}
