import { QuiverError } from "../base/errors.ts";
import { listNames } from "../base/text/suggest.ts";
import { decide } from "../ml/decision.ts";
import type { Feature, Model } from "../ml/estimator.ts";
import { restoreModel } from "../ml/restore.ts";
import type { Categories } from "../table/column-data.ts";
import { Frame } from "../table/frame.ts";
import { headerKey } from "../table/text/header-key.ts";
import type { Cell } from "../table/vector.ts";
import { type RawColumn, rawColumn } from "./encoding/cells.ts";
import { ColumnEncoder } from "./encoding/encoder.ts";
import { decodeModelFile, encodeModelFile } from "./file.ts";
import { decisionOf, LabelReader } from "./encoding/label.ts";
import type { Label, ModelSchema } from "./schema.ts";
import type { UnreadableValues } from "./encoding/unreadable.ts";

const REMEMBERED = { headers: 10_000, length: 200 };

/** Rows as they came, such as a batch of messages, under any spelling of the column names. */
export interface RawRows {
  readonly rows: number;
  readonly columns: { readonly [header: string]: ArrayLike<Cell | undefined> };
  /** Some of the columns once more, as codes whose levels outlast the batch. */
  readonly coded?: { readonly [header: string]: Categories | undefined };
}

export interface Scored {
  readonly predicted: (string | number)[];
  /** The probability of the predicted class; NaN when the model predicts numbers. */
  readonly confidence: Float64Array;
  /** Row by row: each class's probability, or the predicted number. */
  readonly outputs: Float64Array;
  /** The row's own label in the model's spelling, or null. */
  readonly truth: (string | number | null)[];
}

interface HeaderMatch {
  readonly headers: readonly string[];
  /** The headers of each of the model's columns, and of its label. */
  readonly byColumn: ReadonlyMap<string, readonly string[]>;
}

/** A fitted learner with all that it needs to score raw rows. */
export class SavedModel {
  readonly #encoders: readonly ColumnEncoder[];
  readonly #labels: LabelReader;
  #keys?: ReadonlySet<string>;
  #lastMatch?: HeaderMatch;

  constructor(readonly schema: ModelSchema, readonly learner: Model) {
    this.#encoders = schema.encoders.map((encoder) => new ColumnEncoder(encoder, schema.dateOrder));
    this.#labels = new LabelReader(schema.label);
  }

  /** `what` names the file in errors. */
  static decode(file: Uint8Array, what = "The model"): SavedModel {
    const { schema, state } = decodeModelFile(file, what);
    return new SavedModel(schema, restoreModel(state));
  }

  encode(): Uint8Array {
    return encodeModelFile({ schema: this.schema, state: this.learner.state() });
  }

  get label(): Label {
    return this.schema.label;
  }

  get id(): string | undefined {
    return this.schema.id;
  }

  get header(): readonly string[] {
    return this.schema.header;
  }

  /** The raw columns that it predicts from. */
  get columns(): string[] {
    return [...new Set(this.schema.encoders.map(({ column }) => column))];
  }

  /** Whether a header may be one of those. */
  reads(header: string): boolean {
    this.#keys ??= new Set([...this.columns, ...Object.values(this.schema.aliases ?? {}).flat()].map(headerKey));
    return this.#keys.has(keyOf(header));
  }

  /** The columns that it would take as missing values in rows with these headers. */
  absentColumns(headers: readonly string[]): string[] {
    const { byColumn } = this.#match(headers);
    return this.columns.filter((column) => byColumn.get(column)!.length === 0);
  }

  /** Refuses rows that have none of its columns, and returns a warning if they lack some. */
  checkColumns(headers: readonly string[], wayOut = "Rename theirs with --columns old=new,…."): string | undefined {
    const absent = this.absentColumns(headers);
    if (absent.length === 0) return undefined;
    if (absent.length === this.columns.length) {
      throw new QuiverError(
        `The rows have none of the model's columns: ${listNames(absent, 8)}. ${wayOut}`,
      );
    }
    return `The rows lack ${absent.length} of the model's ${this.columns.length} columns, which count as missing ` +
      `values, so predictions may be worse: ${listNames(absent, 8)}.`;
  }

  /** The header under which rows have this column. */
  headerFor(column: string, headers: readonly string[]): string | undefined {
    return this.#headersOf(column, byHeaderKey(headers))[0];
  }

  /** Raw rows as the learner takes them. */
  features(batch: Frame | RawRows): Feature[] {
    const match = this.#match(Object.keys(batch.columns));
    return this.#encoders.map((one) => one.encode(rowCount(batch), partsOf(batch, one.encoder.column, match)));
  }

  score(batch: Frame | RawRows, unreadable?: UnreadableValues): Scored {
    const [rows, features] = [rowCount(batch), this.features(batch)];
    const outputs = this.learner.predict({ rows, features });
    const match = this.#match(Object.keys(batch.columns));
    unreadable?.add(this.schema.encoders, features, (column) => partsOf(batch, column, match)[0]);
    const [labels] = partsOf(batch, this.label.column, match);
    const truth = labels ? this.#labels.truth(labels) : new Array<null>(rows).fill(null);
    const confidence = new Float64Array(rows).fill(NaN);
    if (this.label.kind === "number") return { predicted: Array.from(outputs), confidence, outputs, truth };
    const { classes } = this.label;
    const chosen = decide(outputs, classes.length, decisionOf(this.label));
    const predicted = new Array<string>(rows);
    for (let row = 0; row < rows; row++) {
      predicted[row] = classes[chosen[row]];
      confidence[row] = outputs[row * classes.length + chosen[row]];
    }
    return { predicted, confidence, outputs, truth };
  }

  /** One batch after another has the same headers, and for a single row matching them is much of the work. */
  #match(headers: readonly string[]): HeaderMatch {
    const last = this.#lastMatch;
    if (last?.headers.length === headers.length && last.headers.every((header, at) => header === headers[at])) {
      return last;
    }
    const [byKey, columns] = [byHeaderKey(headers), [...this.columns, this.label.column]];
    const byColumn = new Map(columns.map((column) => [column, this.#headersOf(column, byKey)]));
    return this.#lastMatch = { headers: [...headers], byColumn };
  }

  #headersOf(column: string, byKey: ReadonlyMap<string, string[]>): string[] {
    const { aliases = {}, header } = this.schema;
    const names = [column, ...Object.hasOwn(aliases, column) ? aliases[column] : []];
    const found = names.flatMap((name) => byKey.get(keyOf(name)) ?? []);
    // "price" and "Price %" match loosely, but if training had both, each keeps to itself.
    const others = found.filter((name) => !header.includes(name));
    return found.includes(column) ? [column, ...others] : others;
  }
}

export function rowCount(batch: Frame | RawRows): number {
  return batch instanceof Frame ? batch.numRows : batch.rows;
}

function partsOf(batch: Frame | RawRows, column: string, { byColumn }: HeaderMatch): RawColumn[] {
  const headers = byColumn.get(column)!;
  if (headers.length === 0) return [];
  return [batch instanceof Frame ? rawColumn(batch, headers[0]) : firstPresent(batch, headers)];
}

const knownKeys = new Map<string, string>();

/** For a single row, working out its headers' keys takes longer than predicting, and they are the same each time. */
function keyOf(header: string): string {
  let key = knownKeys.get(header);
  if (key !== undefined) return key;
  key = headerKey(header);
  if (knownKeys.size === REMEMBERED.headers) knownKeys.clear();
  if (header.length <= REMEMBERED.length) knownKeys.set(header, key);
  return key;
}

/** Node 20 has no `Map.groupBy`. */
function byHeaderKey(headers: readonly string[]): Map<string, string[]> {
  const byKey = new Map<string, string[]>();
  for (const header of headers) {
    const key = keyOf(header);
    byKey.get(key)?.push(header) ?? byKey.set(key, [header]);
  }
  return byKey;
}

/** Messages from several senders may spell one column in several ways. */
function firstPresent({ rows, columns, coded }: RawRows, headers: readonly string[]): RawColumn {
  if (headers.length === 1) {
    return (coded && Object.hasOwn(coded, headers[0]) && coded[headers[0]]) || columns[headers[0]];
  }
  return Array.from(
    { length: rows },
    (_, row) => headers.reduce<Cell | undefined>((cell, header) => cell ?? columns[header][row], undefined),
  );
}
