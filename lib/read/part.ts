import { isAscii } from "node:buffer";
import { mapLevels } from "../table/map-levels.ts";
import type { Piece } from "../table/reshape.ts";
import { Spool } from "../table/spool.ts";
import type { DateOrder } from "../table/text/dates.ts";
import { headerKey } from "../table/text/header-key.ts";
import { cleanText, mayNeedCleaning, USUAL_MISSING } from "../table/text/missing.ts";
import type { DecimalMark } from "../table/text/numbers.ts";
import type { Vector } from "../table/vector.ts";
import { Renames } from "./shape/renames.ts";
import { type ReadOptions, wantedColumns } from "./options.ts";
import { Report } from "./report.ts";

/** What a file as a whole shows of its conventions, for the columns that show nothing themselves. */
export interface Hints {
  readonly delimiter?: string;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
}

export interface RawBatch {
  readonly length: number;
  /** Where each row starts in its file. */
  readonly lines: () => Int32Array;
  /** By the column's position. One that is absent is null here, or was not wanted. */
  readonly columns: (Piece | undefined)[];
}

/** The rows under one header: usually one file. Their text is clean, but has no type yet. */
export interface Part {
  readonly file: string;
  readonly names: string[];
  readonly hints: Hints;
  readonly batches: RawBatch[];
}

/** The first pass: where the readers of each format put what they find. */
export class Intake {
  readonly parts: Part[] = [];
  readonly spool: Spool = new Spool();
  readonly report: Report;
  readonly renames: Renames;
  readonly #limit: number;
  readonly #wantedKeys?: ReadonlySet<string>;
  readonly #missing: readonly string[];
  readonly #mayNeedCleaning: ReturnType<typeof mayNeedCleaning>;

  constructor(readonly options: ReadOptions) {
    this.report = new Report(options.maxRejects);
    this.renames = new Renames(options.columns ?? []);
    this.#limit = options.limit ?? Infinity;
    this.#missing = options.missing ?? USUAL_MISSING;
    this.#mayNeedCleaning = mayNeedCleaning(this.#missing);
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

  startPart(file: string, hints: Hints): Part {
    const part = { file, hints, names: [], batches: [] };
    this.parts.push(part);
    return part;
  }

  /** Counts a row that never became cells. */
  reject(file: string, line: number, reason: string): void {
    if (this.room <= 0) return;
    this.report.read++;
    this.report.reject(file, line, reason);
  }

  keepCleaned(vector: Vector): Piece {
    if (vector.type !== "string") return this.spool.keepVector(vector);
    const mayChange = isAscii(vector.levels.bytes) ? this.#mayNeedCleaning : () => true;
    return this.spool.keepVector(mapLevels(vector, mayChange, (text) => cleanText(text, this.#missing)));
  }
}

export function addColumnName(part: Part, name: string): number {
  const tidy = name.trim().normalize();
  let unique = tidy;
  for (let copy = 2; tidy !== "" && part.names.includes(unique); copy++) unique = `${tidy}_${copy}`;
  return part.names.push(unique) - 1;
}
