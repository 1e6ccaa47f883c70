import { messageOf } from "../base/errors.ts";
import { preview } from "../base/json.ts";
import { countOf } from "../base/units.ts";
import { headerKey } from "../table/text/header-key.ts";
import { splitFields } from "./comma-separated.ts";
import type { Message } from "./stream.ts";

export type MessageCell = string | number | boolean | null;

export interface MessageLayout {
  /** A message must have at least one of these. */
  readonly features: readonly string[];
  readonly label: string;
  readonly id?: string;
  /** The features that every message must have, as numbers. */
  readonly numbers?: readonly string[];
  readonly aliases?: Readonly<Record<string, readonly string[]>>;
  /** The order of the fields in a comma-separated message. */
  readonly header: readonly string[];
}

export interface DeadLetter {
  readonly message: Message;
  readonly reason: string;
}

export interface Decoded {
  readonly accepted: readonly Message[];
  /** The layout's columns, with a cell for each accepted message. */
  readonly columns: Readonly<Record<string, readonly MessageCell[]>>;
  /** From the id column, or else the message's key. */
  readonly ids: readonly (string | null)[];
  readonly deadLetters: readonly DeadLetter[];
}

const UNWANTED = -1;
const MAX_SPELLINGS = 10_000;

/** Turns JSON and comma-separated messages into columns, and says what is wrong with those that are neither. */
export class MessageDecoder {
  readonly #layout: MessageLayout;
  /** The features come first. */
  readonly #names: readonly string[];
  readonly #idPlace: number;
  readonly #numberPlaces: readonly number[];
  readonly #headerPlaces: readonly number[];
  readonly #placesByKey = new Map<string, number>();
  readonly #places = new Map<string, number>();

  constructor(layout: MessageLayout) {
    const { features, label, id, numbers = [], aliases = {}, header } = layout;
    this.#layout = layout;
    this.#names = [...new Set([...features, label, id ?? label])];
    this.#names.forEach((name, place) => {
      const spellings = [name, ...Object.hasOwn(aliases, name) ? aliases[name] : []];
      for (const spelling of spellings) this.#placesByKey.set(headerKey(spelling), place);
    });
    this.#idPlace = id === undefined ? UNWANTED : this.#names.indexOf(id);
    this.#numberPlaces = numbers.map((name) => this.#names.indexOf(name));
    this.#headerPlaces = header.map((name) => this.#placeOf(name));
  }

  decode(messages: readonly Message[]): Decoded {
    const columns = this.#names.map(() => new Array<MessageCell>(messages.length).fill(null));
    const accepted: Message[] = [];
    const deadLetters: DeadLetter[] = [];
    for (const message of messages) {
      const row = accepted.length;
      const reason = this.#read(message.value.trim(), columns, row) ?? this.#readNumbers(columns, row);
      if (reason === undefined) accepted.push(message);
      else {
        deadLetters.push({ message, reason });
        for (const column of columns) column[row] = null;
      }
    }
    for (const column of columns) column.length = accepted.length;
    const ids = accepted.map(({ key }, row) => String(columns[this.#idPlace]?.[row] ?? "").trim() || key);
    return {
      accepted,
      ids,
      deadLetters,
      columns: Object.fromEntries(this.#names.map((name, at) => [name, columns[at]])),
    };
  }

  /** This and the next three fill in a row, and return a reason if they cannot. */
  #read(text: string, columns: MessageCell[][], row: number): string | undefined {
    if (text === "") return "the message is empty";
    if (text[0] === "[") return "the message is a JSON array, not an object";
    return text[0] === "{" ? this.#readJson(text, columns, row) : this.#readFields(text, columns, row);
  }

  #readJson(text: string, columns: MessageCell[][], row: number): string | undefined {
    let record: Record<string, MessageCell | object>;
    try {
      record = JSON.parse(text);
    } catch (error) {
      return `invalid JSON: ${messageOf(error)}`;
    }
    let hasFeature = false;
    for (const name in record) {
      const place = this.#places.get(name) ?? this.#placeOf(name);
      if (place === UNWANTED) continue;
      const cell = record[name];
      if (typeof cell === "object" && cell !== null) {
        return `${preview(name)} holds a list or object, not a single value`;
      }
      const isRoundedId = place === this.#idPlace && typeof cell === "number" && !Number.isSafeInteger(cell);
      columns[place][row] ??= isRoundedId ? parseKeepingDigits(text)[name] : cell;
      hasFeature ||= place < this.#layout.features.length;
    }
    return hasFeature ? undefined : `it has none of the model's columns, such as "${this.#names[0]}"`;
  }

  #readFields(text: string, columns: MessageCell[][], row: number): string | undefined {
    const fields = splitFields(text);
    const places = this.#headerPlaces;
    if (!fields) return "a quote is not closed, or text follows it";
    if (this.#isHeader(fields)) return "it is a header line";
    if (fields.length < places.length || fields.slice(places.length).some((field) => field.trim() !== "")) {
      return `it is not JSON, and has ${countOf(fields.length, "comma-separated field")} where ${places.length} are ` +
        "expected (see --message-columns)";
    }
    for (let at = 0; at < places.length; at++) if (places[at] !== UNWANTED) columns[places[at]][row] = fields[at];
    return undefined;
  }

  #readNumbers(columns: MessageCell[][], row: number): string | undefined {
    for (const place of this.#numberPlaces) {
      const cell = columns[place][row];
      const number = typeof cell === "string" && cell.trim() !== "" ? Number(cell) : cell;
      if (!Number.isFinite(number)) return `"${this.#names[place]}" must be a number, not ${preview(cell)}`;
      columns[place][row] = number;
    }
    return undefined;
  }

  #isHeader(fields: readonly string[]): boolean {
    return this.#headerPlaces.every((place, at) =>
      place === UNWANTED || this.#placesByKey.get(headerKey(fields[at] ?? "")) === place
    );
  }

  #placeOf(name: string): number {
    const { header } = this.#layout;
    let place = this.#names.indexOf(name);
    if (place === UNWANTED) place = this.#placesByKey.get(headerKey(name)) ?? UNWANTED;
    // "price" and "Price %" match loosely, but where the header has both, each keeps to itself.
    if (
      place !== UNWANTED && this.#names[place] !== name && header.includes(name) && header.includes(this.#names[place])
    ) {
      place = UNWANTED;
    }
    if (this.#places.size >= MAX_SPELLINGS) this.#places.clear();
    this.#places.set(name, place);
    return place;
  }
}

function parseKeepingDigits(text: string): Record<string, string> {
  return JSON.parse(
    text,
    (_, value, context?: { source?: string }) => typeof value === "number" ? context?.source : value,
  );
}
