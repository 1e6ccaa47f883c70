import type { Strings } from "../strings.ts";
import type { Part } from "./part.ts";
import { placeOf } from "./report.ts";

/** A value, and where it stands. */
export interface Example {
  readonly text: string;
  readonly place: string;
}

export interface TextBatch {
  /** The texts that occur in the batch. */
  readonly levels: Strings;
  example(level: number): Example;
}

/** The text of one column of one part, batch by batch. A column that came with a type has none. */
export function* textBatches(part: Part, position: number): Generator<TextBatch> {
  for (const { columns, lines } of part.batches) {
    const vector = columns[position]?.load();
    if (vector?.type !== "string") continue;
    const { levels, values } = vector;
    yield {
      levels,
      example: (level) => ({ text: levels.at(level), place: placeOf(part.file, lines()[values.indexOf(level)]) }),
    };
  }
}
