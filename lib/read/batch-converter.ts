import { preview } from "../base/json.ts";
import { type PickedCells, pickedRows } from "../table/building/builder.ts";
import { expected, lostRows } from "../table/cast/cast.ts";
import { roundingOf } from "../table/cast/rounding.ts";
import { rowsWhere, takeRows } from "../table/reshape.ts";
import { isRoundedId } from "../table/text/numbers.ts";
import { textAt, type Vector } from "../table/vector.ts";
import type { ReadOptions } from "./options.ts";
import type { Part, RawBatch } from "./part.ts";
import { placeOf, type Report } from "./report.ts";
import type { ColumnPlan } from "./values/column-plan.ts";
import { convert } from "./values/convert.ts";
import type { MissingValues } from "./values/missing.ts";

/** The rows of a batch that fit. A column that is absent is null. */
export interface ConvertedBatch {
  readonly length: number;
  readonly columns: ReadonlyMap<string, Vector | PickedCells>;
}

interface Place {
  readonly part: Part;
  readonly batch: RawBatch;
  readonly rejected: Set<number>;
}

/** Gives batches their columns' types, and accounts for all that this loses. */
export class BatchConverter {
  readonly #rounded = new Set<string>();

  constructor(
    readonly plans: readonly ColumnPlan[],
    readonly options: ReadOptions,
    readonly missing: MissingValues,
    readonly report: Report,
  ) {}

  convert(part: Part, batch: RawBatch): ConvertedBatch {
    const place = { part, batch, rejected: new Set<number>() };
    const columns = new Map<string, Vector | PickedCells>();
    for (const plan of this.plans) {
      const column = this.#column(plan, place);
      if (column) columns.set(plan.name, column);
    }
    if (place.rejected.size === 0) return { length: batch.length, columns };
    const kept = rowsWhere(batch.length, (row) => !place.rejected.has(row));
    for (const [name, column] of columns) {
      columns.set(name, takeRows("cells" in column ? pickedRows(column.cells, column.picks) : column, kept));
    }
    return { length: kept.length, columns };
  }

  /** Where it can, it works once on each distinct text, and not on the rows. */
  #column(plan: ColumnPlan, place: Place): Vector | PickedCells | undefined {
    const { part, batch } = place;
    const piece = batch.columns[plan.positions.get(part) ?? -1];
    if (!piece) return undefined;
    const raw = piece.cells?.() ?? piece.load();
    const picks = piece.cells && piece.codes;
    const cells = convert(raw, plan, part, this.options, this.report);
    if (raw.type !== plan.type) {
      if (lostRows(raw, cells).length > 0) {
        this.#accountForLosses(pickedRows(raw, picks), pickedRows(cells, picks), plan, place);
      }
      this.#noteRounding(raw, picks, plan, place);
    }
    if (!piece.cells) return cells;
    return { type: cells.type, length: batch.length, cells, picks, again: cells === raw ? piece.cells : undefined };
  }

  #noteRounding(
    raw: Vector,
    picks: PickedCells["picks"],
    { name, type, spellings }: ColumnPlan,
    { part, batch }: Place,
  ): void {
    const rounding = this.#rounded.has(name) ? undefined : roundingOf(name, raw, type, spellings?.get(part)?.decimal);
    if (!rounding) return;
    this.#rounded.add(name);
    this.report.note(
      rounding.event,
      placeOf(part.file, batch.lines()[picks?.().indexOf(rounding.row) ?? rounding.row]),
    );
  }

  /** Rejects, or counts, each row whose value did not survive conversion. */
  #accountForLosses(
    raw: Vector,
    converted: Vector,
    { name, type, wanted }: ColumnPlan,
    { part, batch, rejected }: Place,
  ): void {
    const { missing, report } = this;
    let lines: Int32Array | undefined;
    for (const row of lostRows(raw, converted)) {
      const text = textAt(raw, row)!;
      if (missing.takesPlaceholder(name, text, part.file) || rejected.has(row)) continue;
      const line = (lines ??= batch.lines())[row];
      if (wanted?.invalid === "null") {
        report.note(`Left "${name}" empty where it is not ${expected(type)}`, placeOf(part.file, line));
        continue;
      }
      rejected.add(row);
      const why = isRoundedId(text) ? "an id that a spreadsheet has rounded" : `not ${expected(type)}`;
      report.reject(part.file, line, `column "${name}" holds ${preview(text, 40)}, which is ${why}`);
    }
  }
}
