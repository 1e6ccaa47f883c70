import { isPlainObject } from "../../../base/json.ts";
import { headerIdentity } from "../../../table/text/header-key.ts";
import type { Intake } from "../../part.ts";
import { PartWriter } from "../../part-writer.ts";
import { placeOf } from "../../report.ts";
import { isValue, namesMostOf } from "../../shape/field-kinds.ts";
import { readGrid } from "../grid.ts";
import { JsonNumber } from "./parse.ts";
import { isPagingData, recordOf } from "./wrappers.ts";

type Fields = Record<string, unknown>;

/** Turns JSON values into rows. A nested object gives columns like `a.b`; a nested array stays JSON text. */
export class RecordWriter {
  #writer?: PartWriter;
  /** The columns that each key may fill. It has a second only if one record has it twice. */
  readonly #byName = new Map<string, number[]>();
  readonly #byIdentity = new Map<string, number>();
  /** Rows that are arrays, the first of them the header. */
  readonly #grid: unknown[][] = [];
  /** The first record, until the second shows whether it is one. */
  #first?: { record: Fields; line: number };
  #position = 0;
  /** The positions of the columns that have had values of these types. */
  readonly #seen = { float64: new Set<number>(), bool: new Set<number>() };

  constructor(readonly intake: Intake, readonly file: string) {}

  add(value: unknown, line: number): void {
    const { options, report } = this.intake;
    if (this.#first && isPagingData(this.#first.record, value)) {
      report.note("Skipped paging data before the records", placeOf(this.file, this.#first.line));
      this.#first = undefined;
      this.#open();
    }
    this.#releaseFirst();
    const isPage = Array.isArray(value) && value.length > 0 && value.every(isPlainObject) && this.#grid.length === 0;
    if (isPage) { for (const record of value) this.#write(record, line); }
    else if (Array.isArray(value) && !this.#writer) this.#grid.push(value);
    else if (!isPlainObject(value)) this.reject(line, "not a JSON object");
    else if (this.#writer || options.literal) this.#write(value, line);
    else this.#first = { record: value, line };
  }

  reject(line: number, reason: string): void {
    this.#releaseFirst();
    this.intake.reject(this.file, this.#advance(line), reason);
  }

  finish(): void {
    this.#releaseFirst();
    if (this.#grid.length > 0) this.#writeGrid();
    this.#writer?.close();
    this.#markMixedColumns();
  }

  /** Values of several kinds become text, which the plan of the column then tells. */
  #markMixedColumns(): void {
    const types = this.#writer?.part.types ?? [];
    for (const position of this.#seen.float64.intersection(this.#seen.bool)) types[position] ??= new Set();
    for (const type of ["float64", "bool"] as const) {
      for (const position of this.#seen[type]) types[position]?.add(type);
    }
  }

  #releaseFirst(): void {
    if (this.#first) this.#write(this.#first.record, this.#first.line);
    this.#first = undefined;
  }

  #open(): PartWriter {
    return this.#writer ??= new PartWriter(this.intake, this.file, { decimal: ".", isTyped: true });
  }

  #write(record: Fields, line: number): void {
    const fields: (string | undefined)[] = [];
    this.#flatten(record, "", fields, line);
    this.#open().addRow(fields, this.#advance(line));
  }

  /** Even rows under a header are records. Any others are a spreadsheet's cells, and are read as such. */
  #writeGrid(): void {
    const { header, headerLine } = this.intake.options;
    const [first, ...rest] = this.#grid;
    const texts = first.map((cell) => textOf(cell) ?? "");
    const hasNames = first.every((name) => typeof name === "string" && name !== "" && !isValue(name));
    const isEven = !headerLine && rest.length > 0 && rest.every(({ length }) => length === first.length);
    if (!isEven || !(header ? header.length === first.length : hasNames)) {
      return readGrid(this.file, this.#grid.map((row) => row.map((cell) => textOf(cell) ?? "")), this.intake);
    }
    const isOwn = !header || namesMostOf(texts, header);
    this.#position += isOwn ? 1 : 0;
    for (const row of isOwn ? rest : this.#grid) this.#write(recordOf(isOwn ? first : header, row), 1);
  }

  /** Where all records share a line, their number serves instead. */
  #advance(line: number): number {
    return this.#position = Math.max(line, this.#position + 1);
  }

  #flatten(record: Fields, prefix: string, fields: (string | undefined)[], line: number): void {
    const { part } = this.#open();
    for (const key in record) {
      const value = record[key];
      if (isPlainObject(value)) {
        this.#flatten(value, `${prefix}${key}.`, fields, line);
        continue;
      }
      const position = this.#columnFor(prefix + key, fields, record);
      const isNaN = value instanceof JsonNumber && value.text === "NaN";
      if (isNaN) this.intake.report.note(`Took NaN as missing in "${prefix + key}"`, placeOf(this.file, line));
      fields[position] = isNaN ? undefined : textOf(value);
      if (typeof value === "string" || Array.isArray(value)) part.types[position] ??= new Set(["string"]);
      else if (fields[position]) this.#seen[typeof value === "boolean" ? "bool" : "float64"].add(position);
      if (typeof value === "string" && !value.isWellFormed()) {
        this.intake.report.note(`Replaced half a character with U+FFFD in "${prefix + key}"`, placeOf(this.file, line));
      }
    }
  }

  /** Records may spell one key differently; two spellings in one record are two columns. */
  #columnFor(name: string, fields: readonly unknown[], record: Fields): number {
    const known = this.#byName.get(name) ?? [];
    const { names } = this.#open().part;
    const isFree = (position: number): boolean =>
      !(position in fields) && (names[position] === name || !Object.hasOwn(record, names[position]));
    const free = known.find(isFree);
    if (free !== undefined) return free;
    const alike = this.intake.options.literal ? undefined : this.#byIdentity.get(headerIdentity(name));
    const joins = alike !== undefined && isFree(alike) && !`${name}${names[alike]}`.includes(".");
    if (joins) this.intake.report.note(`Took "${names[alike]}" and "${name}" as one column`, this.file);
    const position = joins ? alike : this.#open().addColumn(name);
    this.#byName.set(name, names[position] === name ? [position, ...known] : [...known, position]);
    this.#byIdentity.set(headerIdentity(name), alike ?? position);
    return position;
  }
}

function textOf(value: unknown): string | undefined {
  if (value === null || value === undefined) return undefined;
  return value instanceof JsonNumber ? value.text : typeof value === "object" ? JSON.stringify(value) : String(value);
}
