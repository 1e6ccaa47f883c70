import { cast, lostRows } from "../../table/cast/cast.ts";
import type { ColumnType } from "../../table/columns.ts";
import { roundingOf } from "../../table/cast/rounding.ts";
import { isPlaceholder } from "../../table/text/missing.ts";
import type { Spelling } from "../../table/text/parse.ts";
import { shapeOf, typeFor } from "../../table/types/names.ts";
import type { Shape } from "../../table/types/shape.ts";
import { unify } from "../../table/types/unify.ts";
import { textAt } from "../../table/vector.ts";
import type { Part } from "../part.ts";
import type { MatchedColumn } from "../shape/match.ts";

/** One type for a column that comes in several. Every value fits it, so no row is rejected for it. */
export function commonType(
  { name, positions }: MatchedColumn,
  types: readonly ColumnType[],
  spellings?: ReadonlyMap<Part, Spelling>,
): ColumnType {
  if (types.length === 1) return types[0];
  const widest = widestOf(types.map(shapeOf));
  if (widest === "string") return widest;
  const holds = (type: ColumnType): boolean =>
    [...positions].every(([part, at]) =>
      part.batches.every(({ columns }) => {
        const raw = columns[at]?.load();
        if (!raw) return true;
        const spelling = spellings?.get(part);
        return lostRows(raw, cast(raw, type, spelling)).every((row) => isPlaceholder(textAt(raw, row)!)) &&
          (type === widest || !roundingOf(name, raw, type, spelling?.decimal));
      })
    );
  // A double lacks the last digits of a long id, and nanoseconds do not reach the year 9999.
  const coarser = widest.replaceAll("timestamp[ns", "timestamp[us") as ColumnType;
  const narrower = types.filter((type) => type === "int64" || type === "uint64");
  return [...new Set([widest, coarser, ...narrower])].find(holds) ?? "string";
}

function widestOf(shapes: readonly Shape[]): ColumnType {
  const shape = shapes.reduce<Shape | undefined>((all, next) => all && unify(all, next), shapes[0]);
  if (shape) return typeFor(shape);
  return shapes.every(({ kind }) => ["int", "float", "decimal"].includes(kind)) ? "float64" : "string";
}
