import { shapeOf } from "../../table/types/names.ts";
import type { Exact } from "../../table/types/packing.ts";
import { exactAt, isPacked, NULL_CODE, type PackedVector } from "../../table/vector.ts";
import type { Part } from "../part.ts";
import type { Report } from "../report.ts";

/** A struct gives a column for each field, unless it is wanted whole. `claimed` has the wanted positions. */
export function withoutStructs<Header extends { readonly position: number }>(
  part: Part,
  headers: readonly Header[],
  claimed: ReadonlySet<number | undefined>,
  report: Report,
): Header[] {
  const { parents, names, file } = part;
  const structs = new Set(parents);
  const isInClaimed = (at?: number): boolean => at !== undefined && (claimed.has(at) || isInClaimed(parents[at]));
  const left = headers.filter(({ position }) => !isInClaimed(parents[position]));
  for (const { position } of left) {
    if (!structs.has(position) || !hasBothNulls(part, position)) continue;
    const event = `Split "${names[position]}" into its fields, where a null and a struct of nulls look alike`;
    report.note(`${event} (declare it as a struct to keep it whole)`, file);
  }
  return left.filter(({ position }) => !structs.has(position));
}

/** Whether a struct column has both a null and a struct whose fields are all null. */
function hasBothNulls({ batches }: Part, position: number): boolean {
  const some = (passes: (vector: PackedVector) => boolean): boolean =>
    batches.some(({ columns }) => {
      const vector = columns[position]?.load();
      return vector && isPacked(vector) && shapeOf(vector.type).kind === "struct" && passes(vector);
    });
  const isHollow = (cell: Exact): boolean => Array.isArray(cell) && cell.every((field) => field === null);
  return some(({ values }) => values.includes(NULL_CODE)) &&
    some((vector) => vector.values.some((_, row) => isHollow(exactAt(vector, row))));
}
