import { QuiverError } from "../base/errors.ts";
import { preview } from "../base/json.ts";
import { castOrThrow, isTemporal } from "./cast/cast.ts";
import { type AnyCell, type ColumnType, isPlain, type PackedType } from "./columns.ts";
import { exactOf, shapeOfCell } from "./types/fitting.ts";
import { shapeOf, typeFor } from "./types/names.ts";
import { PreciseDate } from "./types/precise-date.ts";
import type { Shape } from "./types/shape.ts";
import { unify } from "./types/unify.ts";
import { firstOutside } from "./reshape.ts";
import { Strings } from "./strings.ts";
import { NULL_CODE, type NumberVector, textVector, type Vector, vectorOfExact } from "./vector.ts";

/** A text column as codes. A code is an index into `levels`, or -1 for null. */
export interface Categories {
  readonly codes: Int32Array;
  readonly levels: readonly string[];
}

/** A column as a task gives it: an array of cells, a typed array (NaN is null), or codes with their levels. */
export type ColumnData = ArrayLike<AnyCell | ArrayBufferView | undefined> | {
  codes: ArrayLike<number>;
  levels: readonly string[];
};

/** Lets batches that share an array of levels share its encoding too. */
const encodedLevels = new WeakMap<readonly string[], Strings>();

export function categoriesOf(codes: Int32Array, strings: Strings): Categories {
  const levels = strings.toArray();
  encodedLevels.set(levels, strings);
  return { codes, levels };
}

export function isColumnData(data: unknown): data is ColumnData {
  if (typeof data !== "object" || data === null) return false;
  return Array.isArray(data) || ArrayBuffer.isView(data) || ("codes" in data && "levels" in data);
}

/** `declared` tells that a `Float64Array` holds milliseconds, and settles the type of cells of mixed kinds. */
export function vectorFrom(name: string, data: ColumnData, declared?: ColumnType): Vector {
  if ("codes" in data) return fromCodes(name, data.codes, data.levels);
  if (data instanceof BigInt64Array) return { type: "int64", values: data, valid: new Uint8Array(data.length).fill(1) };
  if (data instanceof Float64Array) {
    return declared && isTemporal(declared)
      ? { type: "timestamp", values: data.map(Math.floor) }
      : { type: "float64", values: data };
  }
  if (!ArrayBuffer.isView(data) || data instanceof BigUint64Array) return fromCells(name, data, declared);
  const type = data instanceof Float32Array ? "float32" : data instanceof Uint32Array ? "float64" : "int32";
  return { type, values: new Float64Array(data as ArrayLike<number>) };
}

function fromCodes(name: string, codes: ArrayLike<number>, levels: readonly string[]): Vector {
  const values = new Int32Array(codes);
  const stray = firstOutside(values, NULL_CODE, levels.length);
  if (stray !== undefined) {
    throw new QuiverError(`Column "${name}" has the code ${stray} but ${levels.length} levels. Use -1 for null.`);
  }
  return { type: "string", values, levels: encodedLevels.get(levels) ?? Strings.from(levels) };
}

function fromCells(name: string, cells: ArrayLike<unknown>, declared?: ColumnType): Vector {
  if (declared && !isPlain(declared)) return packCells(name, cells, declared);
  const { length } = cells;
  const found = new Set<ColumnType | undefined>();
  for (let row = 0; row < length; row++) found.add(typeOfCell(name, cells[row], row));
  const types = [...found].filter((type) => type !== undefined);
  const [type = declared ?? "string", other] = types;
  if (!types.every(isPlain)) {
    const shape = types.map(shapeOf).reduce<Shape | undefined>((a, b) => a && unify(a, b), shapeOf(type));
    if (shape && !isPlain(typeFor(shape))) return packCells(name, cells, typeFor(shape) as PackedType);
    if (types.some((type) => !isPlain(type) && !/^(timestamp|uint64)/.test(type))) throw mixed(name, type, other);
  }
  if (other && !declared) throw mixed(name, type, other);
  if (other || type === "string") return textVector(length, (row) => textOfCell(cells[row]));
  if (type === "int64") return castOrThrow(name, textVector(length, (row) => textOfCell(cells[row])), type);
  const values = new Float64Array(length);
  for (let row = 0; row < length; row++) values[row] = Number(cells[row] ?? NaN);
  return { type: type as NumberVector["type"], values };
}

function packCells(name: string, cells: ArrayLike<unknown>, type: PackedType): Vector {
  return vectorOfExact(type, cells.length, (row) => {
    const value = isAbsent(cells[row]) ? null : exactOf(shapeOf(type), cells[row]);
    if (value !== undefined) return value;
    throw new QuiverError(
      `Column "${name}" must be ${type}, but row ${row + 1} holds ${preview(cells[row])}, which does not convert ` +
        "without loss. Fix the value or declare another type.",
    );
  });
}

function mixed(name: string, type: ColumnType, other: ColumnType): QuiverError {
  return new QuiverError(`Column "${name}" mixes ${type} and ${other} values. Give it one type, or declare its type.`);
}

function typeOfCell(name: string, cell: unknown, row: number): ColumnType | undefined {
  if (isAbsent(cell)) return undefined;
  // The common cells first, without a shape for each.
  if (typeof cell === "number") return "float64";
  if (typeof cell === "string") return "string";
  if (typeof cell === "boolean") return "bool";
  if (cell instanceof Date && !(cell instanceof PreciseDate) && !Number.isNaN(cell.getTime())) return "timestamp";
  const shape = shapeOfCell(cell);
  if (shape) return typeFor(shape);
  throw new QuiverError(
    `Column "${name}" holds ${preview(cell)} in row ${row + 1}. A cell must be a string, number, bigint, boolean, ` +
      "valid Date, Uint8Array or null, or an array, Map or plain object of these. The items of one must share a type.",
  );
}

function textOfCell(cell: unknown): string | null {
  return isAbsent(cell) ? null : cell instanceof Date ? cell.toISOString() : String(cell);
}

function isAbsent(cell: unknown): boolean {
  return cell === null || cell === undefined || Number.isNaN(cell);
}
