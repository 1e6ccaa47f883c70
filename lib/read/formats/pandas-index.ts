import type { Int64Vector } from "../../table/vector.ts";
import type { Intake, Part } from "../part.ts";

interface RangeIndex {
  readonly kind: "range";
  readonly name: string | null;
  readonly start: number;
  readonly stop: number;
  readonly step: number;
}

/** pandas saves an evenly spaced index, such as a run of years or ids, only as a range in the file's metadata. */
export function addRangeIndex(part: Part, metadata: string | undefined, intake: Intake): void {
  const range = rangeIn(metadata);
  if (!range || (range.name === null && range.start === 0 && range.step === 1)) return;
  const { start, stop, step } = range;
  const name = String(range.name ?? "__index_level_0__");
  const rows = part.batches.reduce((sum, { length }) => sum + length, 0);
  const length = Math.ceil((stop - start) / step);
  // Other programs copy the metadata along with only some of the rows.
  if (part.names.includes(name) || (intake.room > 0 ? length !== rows : length < rows)) return;
  const position = intake.addColumn(part, name);
  part.types[position] = new Set(["int64"]);
  for (const { columns, length, lines } of part.batches) {
    const load = (): Int64Vector => ({
      type: "int64",
      values: BigInt64Array.from(lines(), (line) => BigInt(start + (line - 1) * step)),
      valid: new Uint8Array(length).fill(1),
    });
    columns[position] = { length, load };
  }
}

function rangeIn(metadata = "{}"): RangeIndex | undefined {
  try {
    const [index] = JSON.parse(metadata).index_columns;
    return index.kind === "range" && [index.start, index.stop, index.step].every(Number.isSafeInteger)
      ? index
      : undefined;
  } catch {
    return undefined;
  }
}
