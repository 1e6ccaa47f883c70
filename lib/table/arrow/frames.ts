import { unusedName } from "../columns.ts";
import { Frame, type FrameSource } from "../frame.ts";
import { orderedRecord } from "../ordered.ts";
import { typeFor } from "../types/names.ts";
import { nullVector } from "../vector.ts";
import { decodeColumn } from "./decode.ts";
import { type Batch, readMessages } from "./messages.ts";
import type { StoredField } from "./schema.ts";
import { recordBatches, type StoredColumn } from "./stored-column.ts";
import { BATCH_ROWS } from "./write-file.ts";

/**
 * The rows of an Arrow file or stream from any writer, given its path or its bytes. There is always one frame, for the
 * columns. A second column of one name gets the suffix `_2`.
 */
export function framesOfArrow(source: string | Uint8Array): Generator<Frame> {
  const { schema, batches } = readMessages(source);
  return framesOfBatches(schema.fields, batches);
}

export function* framesOfBatches(fields: readonly StoredField[], batches: Iterable<Batch>): Generator<Frame> {
  const names = distinctNames(fields.map(({ name }) => name));
  const positions = new Map(names.map((name, at) => [name, at]));
  const columns = orderedRecord(fields.map(({ shape }, at) => [names[at], typeFor(shape)]));
  let isEmpty = true;
  for (const batch of recordBatches(fields, batches)) {
    // A long batch is cut into several frames, which read it once.
    const loaded: StoredColumn[] = [];
    const read: FrameSource["read"] = (name, start, end) => {
      const at = positions.get(name)!;
      return decodeColumn(loaded[at] ??= batch.columns()[at].load(), start, end);
    };
    const whole = new Frame({ numRows: batch.length, columns, read });
    for (let start = 0; start < batch.length; start += BATCH_ROWS) yield whole.slice(start, start + BATCH_ROWS);
    isEmpty &&= batch.length === 0;
  }
  if (isEmpty) yield new Frame({ numRows: 0, columns, read: (name) => nullVector(columns[name], 0) });
}

/** A name that occurs once never changes. */
function distinctNames(names: readonly string[]): string[] {
  const [taken, seen] = [new Set(names), new Set<string>()];
  return names.map((name) => seen.has(name) ? unusedName(name, taken) : (seen.add(name), name));
}
