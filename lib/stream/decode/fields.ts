import { splitFields } from "../../read/formats/csv/fields.ts";
import { headerKey } from "../../table/text/header-key.ts";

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

export const UNWANTED = -1;
const MAX_SPELLINGS = 10_000;

/** The fields of a comma-separated message. A message has no neighbours to tell odd quoting by, so none is forgiven. */
export function fieldsOf(text: string): string[] | undefined {
  return text.includes('"') ? splitFields(text, ",", { strict: true }) : text.split(",");
}

/** Which column each field of a message goes to, under any spelling of its name. */
export class FieldPlaces {
  /** The columns. The features come first. */
  readonly names: readonly string[];
  readonly features: number;
  readonly id: number;
  readonly #header: readonly string[];
  readonly #byKey = new Map<string, number>();
  readonly #bySpelling = new Map<string, number>();

  constructor({ features, label, id, aliases = {}, header }: MessageLayout) {
    this.names = [...new Set([...features, label, id ?? label])];
    this.features = features.length;
    this.id = id === undefined ? UNWANTED : this.names.indexOf(id);
    this.#header = header;
    this.names.forEach((name, place) => {
      const spellings = [name, ...Object.hasOwn(aliases, name) ? aliases[name] : []];
      for (const spelling of spellings) this.#byKey.set(headerKey(spelling), place);
    });
  }

  of(name: string): number {
    let place = this.#bySpelling.get(name);
    if (place !== undefined) return place;
    if (this.#bySpelling.size >= MAX_SPELLINGS) this.#bySpelling.clear();
    this.#bySpelling.set(name, place = this.#find(name));
    return place;
  }

  /** The column that a text is a spelling of, whatever else the header has. */
  loosely(text: string): number {
    return this.#byKey.get(headerKey(text)) ?? UNWANTED;
  }

  #find(name: string): number {
    if (this.names.includes(name)) return this.names.indexOf(name);
    const place = this.loosely(name);
    // "price" and "Price %" match loosely, but where the header has both, each keeps to itself.
    return this.#header.includes(name) && this.#header.includes(this.names[place]) ? UNWANTED : place;
  }
}
