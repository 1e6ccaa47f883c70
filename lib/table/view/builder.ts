import type { ArrowFile } from "../arrow/file.ts";
import { BATCH_ROWS } from "../arrow/write-file.ts";
import { type LateCells, TableBuilder } from "../building/builder.ts";
import { Spool } from "../building/spool.ts";
import type { Columns, ColumnType } from "../columns.ts";
import type { StoredCells } from "../copying/copier.ts";
import { orderedRecord } from "../ordered.ts";
import { levelPerRow, type Piece } from "../reshape.ts";
import type { StoredRows } from "../stored-table.ts";
import { isAllNull, isCoded, nullVector, type Vector } from "../vector.ts";
import type { Part, ViewPlan } from "./format.ts";

/** A view keeps its files in the cache, so it must use this share of their cells. */
const LEAST_SHARE = 0.5;

interface Nulls {
  readonly type: ColumnType;
  readonly length: number;
}

/** Cells that lie in another table's file, new ones, or nulls. */
type Cells = StoredCells | (Nulls & Pick<Piece, "load">) | Nulls;

export interface WrittenView extends ViewPlan {
  /** The paths of its Arrow files, by their index in its parts. */
  readonly files: readonly string[];
}

/** Gathers batches as `TableBuilder` does, and only then decides whether to store their cells, or where these lie. */
export class ViewBuilder implements Disposable {
  numRows = 0;
  readonly #spool = new Spool();
  readonly #batches: { readonly length: number; readonly columns: Map<string, Cells[]> }[] = [];

  constructor(private readonly fewestCells: number) {}

  append(length: number, vectors: Iterable<readonly [string, Vector | StoredCells]>): void {
    const columns = new Map<string, Cells[]>();
    for (const [name, cells] of vectors) {
      columns.getOrInsert(name, []).push("stored" in cells ? cells : this.#keep(cells));
    }
    this.#batches.push({ length, columns });
    this.numRows += length;
  }

  /** Writes all columns to `path` unless a view pays, and otherwise those that have new cells, if any has. */
  write(path: string): { columns: Columns; view?: WrittenView } {
    const names = [...new Set(this.#batches.flatMap(({ columns }) => [...columns.keys()]))];
    const referred = new Map(
      names.map((name) => [name, this.#cellsOf(name)] as const).filter(([, all]) => lieElsewhere(all)),
    );
    if (!pays([...referred.values()].flat().filter(isStored), this.fewestCells)) {
      return { columns: this.#writeOwn(names, path) };
    }
    const ownNames = names.filter((name) => !referred.has(name));
    const own = ownNames.length > 0 ? this.#writeOwn(ownNames, path) : {};
    const plan = new Plan(this.numRows);
    const columns = names.map((name) => {
      const cells = referred.get(name);
      return cells
        ? { name, type: (cells.find(isStored) ?? cells[0]).type, layout: plan.layoutOf(cells) }
        : { name, type: own[name], layout: plan.layoutOfWhole(path) };
    });
    return { columns: orderedRecord(columns.map(({ name, type }) => [name, type])), view: plan.finish(columns) };
  }

  [Symbol.dispose](): void {
    this.#spool[Symbol.dispose]();
  }

  #keep(vector: Vector): Cells {
    const { type, values: { length } } = vector;
    if (isAllNull(vector)) return { type, length };
    const hasSpareLevels = isCoded(vector) && vector.levels.length > 2 * length;
    return { type, length, load: this.#spool.keepVector(hasSpareLevels ? levelPerRow([vector]) : vector).load };
  }

  /** With nulls for the batches that lack it. */
  #cellsOf(name: string): Cells[] {
    const [{ type }] = this.#batches.find(({ columns }) => columns.has(name))!.columns.get(name)!;
    return this.#batches.flatMap(({ length, columns }) => columns.get(name) ?? [{ type, length }]);
  }

  #writeOwn(names: readonly string[], path: string): Columns {
    using builder = new TableBuilder();
    const wanted = new Set(names);
    for (const { length, columns } of this.#batches) {
      const own = columns.entries().filter(([name]) => wanted.has(name));
      builder.append(length, own.flatMap(([name, all]) => all.map((cells) => [name, loaded(cells)] as const)));
    }
    return builder.write(path);
  }
}

/** Numbers the files, parts and layouts of a view, each once. */
class Plan {
  readonly #files = new Map<string, number>();
  readonly #parts: Part[] = [];
  readonly #partIndexes = new Map<StoredRows | string, number>();
  readonly #layouts = new Map<string, number>();

  constructor(private readonly numRows: number) {}

  layoutOf(column: readonly Cells[]): number {
    return this.#layoutWith(column.flatMap((cells) => {
      if (isStored(cells)) return this.#partWith(cells.stored, () => this.#partOf(cells.stored));
      return batchLengths(cells.length).map((count) => this.#partWith(`${count} nulls`, () => ({ count })));
    }));
  }

  layoutOfWhole(path: string): number {
    const file = this.#files.getOrInsert(path, this.#files.size);
    return this.#layoutWith(
      batchLengths(this.numRows).map((count, batch) =>
        this.#partWith(`batch ${batch}`, () => ({ file, batch, count, first: 0, span: count }))
      ),
    );
  }

  finish(columns: ViewPlan["columns"]): WrittenView {
    const layouts = [...this.#layouts.keys()].map((parts) => JSON.parse(parts));
    return { numRows: this.numRows, files: [...this.#files.keys()], columns, layouts, parts: this.#parts };
  }

  #partOf({ file, rows: { batch, count, first, span, kept } }: StoredRows): Part {
    return { file: this.#files.getOrInsert(file.path, this.#files.size), batch, count, first, span, kept };
  }

  #partWith(identity: StoredRows | string, make: () => Part): number {
    return this.#partIndexes.getOrInsertComputed(identity, () => this.#parts.push(make()) - 1);
  }

  #layoutWith(parts: readonly number[]): number {
    return this.#layouts.getOrInsert(JSON.stringify(parts), this.#layouts.size);
  }
}

function isStored(cells: Cells): cells is StoredCells {
  return "stored" in cells;
}

/** A column with new cells is written whole, and so is one whose parts must be cast to a common type. */
function lieElsewhere(column: readonly Cells[]): boolean {
  const stored = column.filter(isStored);
  if (column.some((cells) => "load" in cells) || stored.some(({ type }) => type !== stored[0].type)) return false;
  // A column of nothing but nulls has the type of its first part.
  return stored.length === 0 || stored[0].type === column[0].type || stored.some((part) => "piece" in part.cells());
}

function pays(referred: readonly StoredCells[], fewestCells: number): boolean {
  const files = new Map<string, ArrowFile>(referred.map(({ stored: { file } }) => [file.path, file]));
  const used = referred.reduce((sum, { stored }) => sum + stored.rows.count, 0);
  const held = files.values().reduce((sum, { numRows, columns }) => sum + numRows * Object.keys(columns).length, 0);
  return used >= fewestCells && used >= LEAST_SHARE * held;
}

function loaded(cells: Cells): LateCells | Vector {
  return isStored(cells) ? cells.cells() : "load" in cells ? cells.load() : nullVector(cells.type, cells.length);
}

function batchLengths(rows: number): number[] {
  return Array.from({ length: Math.ceil(rows / BATCH_ROWS) }, (_, at) => Math.min(BATCH_ROWS, rows - at * BATCH_ROWS));
}
