import { type ColumnType, unusedName } from "../table/columns.ts";
import { mapLevels } from "../table/map-levels.ts";
import { Spool } from "../table/building/spool.ts";
import type { DateOrder } from "../table/text/dates.ts";
import { headerKey } from "../table/text/header-key.ts";
import { tidyText, untidyLevels } from "../table/text/missing.ts";
import type { DecimalMark } from "../table/text/numbers.ts";
import { checkColumnCount } from "./limits.ts";
import { Renames } from "./shape/renames.ts";
import { type ReadOptions, wantedColumns } from "./options.ts";
import { Report } from "./report.ts";
import { type CodedText, mapText, type RawPiece, textPiece } from "./text-piece.ts";

/** What a file as a whole shows of its conventions, for the columns that show nothing themselves. */
export interface Hints {
  readonly delimiter?: string;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  /** Whether some number has a decimal comma and could be nothing else, as `1.234,5` has. */
  readonly provesComma?: boolean;
  /** Whether the format tells text from other values and from null, so that its names and texts are taken as they are. */
  readonly isTyped?: boolean;
}

export interface RawBatch {
  readonly length: number;
  /** Where each row starts in its file. */
  readonly lines: () => Int32Array;
  /** By the column's position. One that is absent is null here, or was not wanted. */
  readonly columns: (RawPiece | undefined)[];
}

/** A batch of text as plain arrays, which can pass between threads. */
export interface TextRows {
  readonly lines: Int32Array;
  readonly columns: readonly (CodedText | undefined)[];
}

/** The rows under one header: usually one file. Text from a format without types is clean, but has no type yet. */
export interface Part {
  readonly file: string;
  readonly names: string[];
  readonly hints: Hints;
  readonly batches: RawBatch[];
  /** By position, the types of the values that the file itself gives a type. They are never guessed again. */
  readonly types: (Set<ColumnType> | undefined)[];
  /** By position, the struct column that a column is a field of. */
  readonly parents: (number | undefined)[];
  /** The positions of the columns in which cleaning changed some text. */
  readonly cleaned: Set<number>;
}

/** The first pass: where the readers of each format put what they find. */
export class Intake {
  readonly parts: Part[] = [];
  readonly spool: Spool = new Spool();
  readonly report: Report;
  readonly renames: Renames;
  readonly #limit: number;
  readonly #wantedKeys?: ReadonlySet<string>;
  readonly #takenNames = new WeakMap<Part, Set<string>>();

  constructor(readonly options: ReadOptions) {
    this.report = new Report(options.maxRejects);
    this.renames = new Renames(options.columns ?? []);
    this.#limit = options.limit ?? Infinity;
    const names = wantedColumns(options.wanted).flatMap(({ name, aliases = [] }) => [name, ...aliases]);
    if (options.others === "drop") this.#wantedKeys = new Set(names.map(headerKey));
  }

  /** How many more rows are wanted. */
  get room(): number {
    return this.#limit - this.report.read;
  }

  /** Whether a column's cells are worth keeping. */
  keeps(name: string): boolean {
    return this.#wantedKeys?.has(headerKey(this.renames.targetOf(name) ?? name)) ?? true;
  }

  /** Whether a struct column may hold a field that is worth keeping. */
  keepsFieldOf(name: string): boolean {
    const isRenamed = this.options.columns?.some((pair) => headerKey(pair).startsWith(headerKey(name)));
    return isRenamed || (this.#wantedKeys?.values().some((key) => key.startsWith(headerKey(name))) ?? true);
  }

  startPart(file: string, hints: Hints): Part {
    const part = { file, hints, names: [], batches: [], types: [], parents: [], cleaned: new Set<number>() };
    this.#takenNames.set(part, new Set());
    this.parts.push(part);
    return part;
  }

  /** Counts a row that never became cells. */
  reject(file: string, line: number, reason: string): void {
    if (this.room <= 0) return;
    this.report.read++;
    this.report.reject(file, line, reason);
  }

  /** Returns the column's position. */
  addColumn(part: Part, name: string): number {
    const own = this.#cleans(part) ? name.trim().normalize() : name;
    const unique = own && unusedName(own, this.#takenNames.get(part)!);
    if (unique !== own) this.report.note(`Named a second column "${name}" "${unique}"`, part.file);
    checkColumnCount(part.file, part.names.length + 1);
    return part.names.push(unique) - 1;
  }

  /** Text from a format without types loses its padding, and gets one spelling for each accent and space. */
  tidied(part: Part, position: number, text: CodedText): CodedText {
    const tidy = this.#cleans(part) ? mapText(text, (cells) => mapLevels(cells, untidyLevels, tidyText)) : text;
    if (tidy !== text) part.cleaned.add(position);
    return tidy;
  }

  /** It keeps the arrays themselves. Their lines count from `linesBefore`. */
  keepRows(part: Part, { lines, columns }: TextRows, linesBefore = 0): void {
    const pieces = columns.map((text) => text && textPiece(this.spool, text));
    part.batches.push({
      length: lines.length,
      lines: shifted(this.spool.keep(lines, true), linesBefore),
      columns: pieces,
    });
  }

  #cleans({ hints }: Part): boolean {
    return !hints.isTyped && !this.options.literal;
  }
}

function shifted(lines: () => Int32Array, by: number): () => Int32Array {
  return by === 0 ? lines : () => lines().map((line) => line + by);
}

/** The numbers of consecutive rows, in place of lines. */
export function linesFrom(first: number, length: number): () => Int32Array {
  return () => new Int32Array(length).map((_, row) => first + row);
}
