import { type PickedCells, TableBuilder } from "../table/building/builder.ts";
import type { WrittenTable } from "../table/file-table.ts";
import { isCoded, nullVector, type Vector } from "../table/vector.ts";
import { BatchConverter, type ConvertedBatch } from "./batch-converter.ts";
import type { NamedColumn } from "./options.ts";
import type { Intake } from "./part.ts";
import type { Report } from "./report.ts";
import { matchColumns } from "./shape/match.ts";
import { type ColumnPlan, planColumn } from "./values/column-plan.ts";
import { MissingValues } from "./values/missing.ts";

/** Batches of about this size go to the builder together, a column at a time, which keeps one dictionary in the cache. */
const GROUP_BYTES = 32e6;

/** The second pass: lines up the parts' columns, gives them types, and writes the rows that fit to `path`. */
export function assemble(
  intake: Intake,
  wanted: readonly NamedColumn[],
  path: string,
  report: Report,
  onProgress: (share: number) => void,
): WrittenTable {
  const { options } = intake;
  // Missing values are taken out of the copies, as this pass may be made again with other columns.
  const parts = intake.parts.map((part) => (
    { ...part, batches: part.batches.map((batch) => ({ ...batch, columns: [...batch.columns] })) }
  ));
  const columns = matchColumns(intake, parts, wanted, report);
  const missing = new MissingValues(options, report);
  missing.takeOut(columns);
  const plans = columns.map((column) => planColumn(column, options, report));
  const converter = new BatchConverter(plans, options, missing, report);
  using builder = new TableBuilder();
  builder.append(0, plans.map(({ name, type }) => [name, nullVector(type, 0)]));
  const batches = parts.values().flatMap((part) =>
    part.batches.values().map((batch) => converter.convert(part, batch))
  );
  for (const group of grouped(batches)) {
    builder.append(group.reduce((sum, { length }) => sum + length, 0), byColumn(group, plans));
    onProgress(builder.numRows / (report.read || 1));
  }
  missing.tell();
  report.checkRejects();
  return { rows: builder.numRows, columns: builder.write(path), notes: report.notes };
}

function* grouped(batches: Iterable<ConvertedBatch>): Generator<ConvertedBatch[]> {
  const group: ConvertedBatch[] = [];
  let bytes = 0;
  for (const batch of batches) {
    group.push(batch);
    for (const column of batch.columns.values()) bytes += sizeOf("cells" in column ? column.cells : column);
    if (bytes < GROUP_BYTES) continue;
    yield group.splice(0);
    bytes = 0;
  }
  yield group;
}

function sizeOf(vector: Vector): number {
  return vector.values.byteLength + (isCoded(vector) ? vector.levels.bytes.length : 0);
}

function* byColumn(
  group: readonly ConvertedBatch[],
  plans: readonly ColumnPlan[],
): Generator<[string, Vector | PickedCells]> {
  for (const { name, type } of plans) {
    for (const { length, columns } of group) {
      yield [name, columns.get(name) ?? { type, length, cells: nullVector(type, 0) }];
    }
  }
}
