import { castOrThrow } from "./cast/cast.ts";
import { narrowed } from "./cast/packed.ts";
import { roundingOf } from "./cast/rounding.ts";
import type { Columns } from "./columns.ts";
import type { Copier, StoredCells } from "./copying/copier.ts";
import { type Frame, requireColumns, structField, vectorOf } from "./frame.ts";
import type { Vector } from "./vector.ts";
import type { LateCells } from "./building/builder.ts";

/**
 * A frame's columns in their declared types, as a builder takes them. `roundings` gains a sentence for each column that
 * its declared type cannot hold to the last digit.
 */
export function* conformed(
  frame: Frame,
  declared: Columns,
  firstRow: number,
  roundings: Map<string, string>,
  copier: Copier,
): Generator<[string, Vector | StoredCells]> {
  const absent = Object.keys(declared).filter((name) => !Object.hasOwn(frame.columns, name));
  requireColumns(frame.columns, absent.filter((name) => !structField(frame.head(0), name)), "The returned table");
  const storedParts = copier.columnsOf(frame, firstRow);
  for (const name of [...frame.names, ...absent]) {
    const parts = !Object.hasOwn(declared, name) || declared[name] === frame.columns[name]
      ? storedParts(name)
      : undefined;
    for (const part of parts ?? []) yield [name, part];
    if (parts) continue;
    const vector = vectorOf(frame, name);
    if (!Object.hasOwn(declared, name)) {
      yield [name, narrowed(vector)];
      continue;
    }
    const rounding = roundings.has(name) ? undefined : roundingOf(name, vector, declared[name]);
    if (rounding) roundings.set(name, `${rounding.event}.`);
    yield [name, castOrThrow(name, vector, declared[name], firstRow)];
  }
}

/** For a builder that copies them. */
export function forCopying(
  columns: IteratorObject<readonly [string, Vector | StoredCells]>,
): Iterable<readonly [string, Vector | LateCells]> {
  return columns.map(([name, part]) => [name, "stored" in part ? part.cells() : part]);
}
