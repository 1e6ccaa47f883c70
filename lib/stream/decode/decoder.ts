import { isUtf8 } from "node:buffer";
import { messageOf } from "../../base/errors.ts";
import { isLongInteger, preview } from "../../base/json.ts";
import { countOf } from "../../base/text/units.ts";
import { isControl, textOf } from "../bytes.ts";
import type { Message } from "../stream.ts";
import { binaryFormOf, FRAME_BYTES, OTHER_BINARY, schemaIdOf } from "./binary-forms.ts";
import type { CodedCells, MessageColumn } from "./column.ts";
import { FieldPlaces, fieldsOf, type MessageCell, type MessageLayout, UNWANTED } from "./fields.ts";
import { JsonScanner } from "./json-scanner.ts";
import type { SchemaRegistry } from "./schema-registry.ts";

export interface DeadLetter {
  readonly message: Message;
  readonly reason: string;
}

export interface Decoded {
  readonly accepted: readonly Message[];
  /** How many were accepted. */
  readonly rows: number;
  /** The layout's columns, with a cell for each accepted message. Each is made when it is first read. */
  readonly columns: Readonly<Record<string, readonly MessageCell[]>>;
  /** Some of the features once more, in the form that a model reads fastest. */
  readonly coded: Readonly<Record<string, CodedCells | undefined>>;
  /** From the id column, or else the message's key. */
  readonly ids: readonly (string | null)[];
  readonly deadLetters: readonly DeadLetter[];
}

/** A registry that has learned the schemas of the messages at hand. */
export type Schemas = Pick<SchemaRegistry, "get">;

/** Turns JSON, Avro and comma-separated messages into columns, and says what is wrong with the others. */
export class MessageDecoder {
  readonly #places: FieldPlaces;
  readonly #scanner: JsonScanner;
  readonly #numberPlaces: readonly number[];
  readonly #headerPlaces: readonly number[];
  #columns: readonly MessageColumn[] = [];
  #row = 0;

  constructor(layout: MessageLayout) {
    const places = this.#places = new FieldPlaces(layout);
    this.#scanner = new JsonScanner(places);
    this.#numberPlaces = (layout.numbers ?? []).map((name) => places.names.indexOf(name));
    this.#headerPlaces = layout.header.map((name) => places.of(name));
  }

  decode(messages: readonly Message[], schemas?: Schemas): Decoded {
    const { names, features, id } = this.#places;
    const { columns, unread } = this.#scanner.scan(messages.map(({ bytes }) => withoutJsonFrame(bytes, schemas)));
    this.#columns = columns;
    const reasons = new Map<number, string>();
    for (const row of unread) {
      this.#row = row;
      const reason = this.#read(messages[row].bytes, schemas);
      if (reason !== undefined) reasons.set(row, reason);
    }
    for (const place of this.#numberPlaces) requireNumbers(columns[place], names[place], reasons);

    const deadLetters = [...reasons].sort(([a], [b]) => a - b)
      .map(([row, reason]) => ({ message: messages[row], reason }));
    let accepted = messages;
    if (reasons.size > 0) {
      const kept = Int32Array.from(messages.keys()).filter((row) => !reasons.has(row));
      for (const column of columns) column.keep(kept);
      accepted = Array.from(kept, (row) => messages[row]);
    }
    const coded = Object.fromEntries(names.slice(0, features).map((name, place) => [name, columns[place].coded()]));
    const ids = accepted.map((message, row) =>
      (id !== UNWANTED && String(columns[id].at(row) ?? "").trim()) || message.key
    );
    return { accepted, rows: accepted.length, ids, deadLetters, columns: cellsOnDemand(names, columns), coded };
  }

  /** This and the other `read` methods fill in the row, and return a reason if they cannot. */
  #read(bytes: Uint8Array, schemas?: Schemas): string | undefined {
    const schemaId = schemaIdOf(bytes);
    if (schemaId !== undefined) return this.#readFramed(schemaId, bytes.subarray(FRAME_BYTES), schemas);
    const text = textOf(bytes).trim();
    if (text === "") return "the message is empty";
    const form = binaryFormOf(bytes, text);
    if (form) return `it is ${form}, which Quiver does not read`;
    const reason = text[0] === "{" || text[0] === "[" ? this.#readJson(text) : this.#readFields(text);
    if (reason === undefined || text[0] === "{") return reason;
    if (bytes.some(isControl)) return `it is ${OTHER_BINARY}, which Quiver does not read`;
    return isUtf8(bytes) ? reason : `it is not UTF-8 text, and may be ${OTHER_BINARY}`;
  }

  #readFramed(schemaId: number, payload: Uint8Array, schemas?: Schemas): string | undefined {
    const framed = schemas?.get(schemaId);
    if (framed?.kind === "unreadable") return framed.reason;
    if (framed?.kind === "avro") {
      try {
        return this.#readRecord(framed.read(payload));
      } catch (error) {
        return `it does not fit its Avro schema, ${schemaId}: ${messageOf(error)}`;
      }
    }
    // JSON needs no schema to be read.
    const text = textOf(payload).trim();
    if (framed || /^\{\s*"/.test(text)) return this.#readJson(text);
    return `it is in Confluent's framing, with schema ${schemaId}, and is not JSON. For Avro, add --schema-registry`;
  }

  #readJson(text: string): string | undefined {
    if (text[0] === "[") return "the message is a JSON array, not an object";
    let record: Record<string, unknown>;
    try {
      record = JSON.parse(text);
    } catch (error) {
      return `invalid JSON: ${messageOf(error)}`;
    }
    let digits: Record<string, string> | undefined;
    return this.#readRecord(record, (name) => (digits ??= parseKeepingDigits(text))[name]);
  }

  #readRecord(record: Record<string, unknown>, digitsOf?: (name: string) => string): string | undefined {
    const { names, features, id } = this.#places;
    let hasFeature = false;
    for (const name in record) {
      const place = this.#places.of(name);
      if (place === UNWANTED) continue;
      const cell = record[name];
      if (typeof cell === "object" && cell !== null) {
        return `${preview(name)} holds a list or object, not a single value`;
      }
      const keepsDigits = digitsOf && typeof cell === "number" && !Number.isSafeInteger(cell) &&
        (place === id || (Math.abs(cell) > Number.MAX_SAFE_INTEGER && isLongInteger(cell, digitsOf(name))));
      const column = this.#columns[place];
      if (column.at(this.#row) === null) {
        column.set(this.#row, keepsDigits ? digitsOf(name) : (cell ?? null) as MessageCell);
      }
      hasFeature ||= place < features;
    }
    return hasFeature ? undefined : `it has none of the model's columns, such as "${names[0]}"`;
  }

  #readFields(text: string): string | undefined {
    const fields = fieldsOf(text);
    const places = this.#headerPlaces;
    if (!fields) return "a quote is not closed, or text follows it";
    if (places.every((place, at) => place === UNWANTED || this.#places.loosely(fields[at] ?? "") === place)) {
      return "it is a header line";
    }
    if (fields.length < places.length || fields.slice(places.length).some((field) => field.trim() !== "")) {
      return `it is not JSON, and has ${countOf(fields.length, "comma-separated field")} where ${places.length} are ` +
        "expected (see --message-columns)";
    }
    for (let at = 0; at < places.length; at++) {
      if (places[at] !== UNWANTED) this.#columns[places[at]].set(this.#row, fields[at]);
    }
    return undefined;
  }
}

function withoutJsonFrame(bytes: Uint8Array, schemas?: Schemas): Uint8Array {
  const schemaId = schemaIdOf(bytes);
  if (schemaId === undefined) return bytes;
  const kind = schemas?.get(schemaId)?.kind;
  return kind === "avro" || kind === "unreadable" ? bytes : bytes.subarray(FRAME_BYTES);
}

/** Turns digits into numbers, and gives a reason to each row that has neither, and no reason yet. */
function requireNumbers(column: MessageColumn, name: string, reasons: Map<number, string>): void {
  for (let row = 0; row < column.codes.length; row++) {
    const cell = column.at(row);
    const number = typeof cell === "string" && cell.trim() !== "" ? Number(cell) : cell;
    if (Number.isFinite(number)) column.set(row, number);
    else if (!reasons.has(row)) reasons.set(row, `"${name}" must be a number, not ${preview(cell)}`);
  }
}

/** A model reads the codes where there are some, so most columns are never asked for. */
function cellsOnDemand(names: readonly string[], columns: readonly MessageColumn[]): Decoded["columns"] {
  const byName = {};
  names.forEach((name, place) => {
    let cells: MessageCell[] | undefined;
    Object.defineProperty(byName, name, { enumerable: true, get: () => cells ??= columns[place].cells() });
  });
  return byName;
}

function parseKeepingDigits(text: string): Record<string, string> {
  return JSON.parse(
    text,
    (_, value, context?: { source?: string }) => typeof value === "number" ? context?.source : value,
  );
}
