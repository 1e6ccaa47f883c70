import { QuiverError } from "../../../base/errors.ts";
import { isPlainObject } from "../../../base/json.ts";
import { listNames } from "../../../base/suggest.ts";
import { headerKey } from "../../../table/text/header-key.ts";
import { readGrid } from "../grid.ts";
import type { Intake } from "../../part.ts";
import { PartWriter } from "../../part-writer.ts";

const ROW_HOLDERS = ["data", "records", "rows", "results", "items", "features", "value"];

/** Turns JSON values into rows. A nested object gives columns like `a.b`; a nested array stays JSON text. */
export class RecordWriter {
  #writer?: PartWriter;
  readonly #byName = new Map<string, number>();
  readonly #byKey = new Map<string, number>();
  /** Rows that are arrays, the first of them the header. */
  readonly #grid: string[][] = [];
  #position = 0;

  constructor(readonly intake: Intake, readonly file: string) {}

  add(record: unknown, line: number): void {
    if (Array.isArray(record) && !this.#writer) return void this.#grid.push(record.map(textOf));
    if (!isPlainObject(record)) return this.reject(line, "not a JSON object");
    this.#writer ??= new PartWriter(this.intake, this.file, { decimal: "." });
    const fields: string[] = [];
    this.#flatten(record, "", fields);
    this.#writer.addRow(fields, this.#advance(line));
  }

  reject(line: number, reason: string): void {
    this.intake.reject(this.file, this.#advance(line), reason);
  }

  finish(): void {
    this.#writer?.flush();
    if (this.#grid.length > 0) readGrid(this.file, this.#grid, this.intake);
  }

  /** Where all records share a line, their number serves instead. */
  #advance(line: number): number {
    return this.#position = Math.max(line, this.#position + 1);
  }

  #flatten(record: Record<string, unknown>, prefix: string, fields: string[]): void {
    for (const key in record) {
      const value = record[key];
      if (isPlainObject(value)) this.#flatten(value, `${prefix}${key}.`, fields);
      else fields[this.#byName.get(prefix + key) ?? this.#columnFor(prefix + key, record, prefix)] = textOf(value);
    }
  }

  /** Records may spell one key differently; two spellings in one record are two columns. */
  #columnFor(name: string, record: object, prefix: string): number {
    const alike = this.#byKey.get(headerKey(name));
    const isTaken = alike !== undefined && Object.keys(record).some((key) => this.#byName.get(prefix + key) === alike);
    const isNested = alike !== undefined && (prefix !== "" || this.#writer!.part.names[alike].includes("."));
    const index = alike === undefined || isTaken || isNested ? this.#writer!.addColumn(name) : alike;
    this.#byName.set(name, index);
    this.#byKey.set(headerKey(name), alike ?? index);
    return index;
  }
}

function textOf(value: unknown): string {
  return value === null || value === undefined ? "" : typeof value === "object" ? JSON.stringify(value) : String(value);
}

/** The rows in a file's only object: an API's list of records, one of pandas' layouts, or the object itself. */
export function recordsIn(document: Record<string, unknown>, file: string): readonly unknown[] {
  const { columns, data } = document;
  if (Array.isArray(columns) && Array.isArray(data) && data.every(Array.isArray)) {
    return data.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]])));
  }
  const entries = Object.entries(document);
  const lists = entries.filter(([, list]) =>
    Array.isArray(list) && list.some((item) => item && typeof item === "object")
  );
  const holder = lists.length === 1 ? lists[0] : lists.find(([name]) => ROW_HOLDERS.includes(name.toLowerCase()));
  if (holder) return holder[1] as unknown[];
  if (lists.length > 1) {
    throw new QuiverError(
      `${file} holds several lists of records: ${listNames(lists.map(([name]) => name))}. Save the one you want alone.`,
    );
  }
  if (entries.length === 0) return [];
  if (!entries.every(([, value]) => value && typeof value === "object")) return [document];
  const inner = entries as [string, Record<string, unknown>][];
  const isRowNumber = (key: string): boolean => /^\d+$/.test(key);
  if (entries.every(([key, row]) => isRowNumber(key) && isPlainObject(row))) return inner.map(([, row]) => row);
  const rowKeys = [...new Set(inner.flatMap(([, cells]) => Object.keys(cells)))];
  if (!rowKeys.every(isRowNumber)) return [document];
  return rowKeys.map((row) => Object.fromEntries(inner.map(([name, cells]) => [name, cells[row]])));
}
