import { formatCount } from "../../base/text/units.ts";
import { type LevelFinder, mapLevels } from "../../table/map-levels.ts";
import type { Strings } from "../../table/strings.ts";
import { isPlaceholder, levelsLike, tidyText, untidyLevels, USUAL_MISSING } from "../../table/text/missing.ts";
import type { TextVector } from "../../table/vector.ts";
import type { ReadOptions } from "../options.ts";
import type { Part } from "../part.ts";
import type { Report } from "../report.ts";
import type { MatchedColumn } from "../shape/match.ts";
import { mapPiece } from "../text-piece.ts";
import { textBatches } from "./column-text.ts";

const CODE = /^(?!TRUE$|FALSE$)[A-Z]{2,5}$/;
/** Those of the continents that are no country's code as well. */
const CONTINENTS = ["AN", "OC"];

/** Decides which texts stand for no value in each column, and counts them. */
export class MissingValues {
  readonly #spellings: readonly string[];
  readonly #mayBeSpelling: LevelFinder;
  readonly #tallies = new Map<string, { file: string; counts: Map<string, number> }>();
  /** For each column, the parts and positions in which its text may stand for no value. */
  readonly #places = new Map<MatchedColumn, [Part, number][]>();

  constructor(readonly options: ReadOptions, readonly report: Report) {
    this.#spellings = options.missing ?? (options.literal ? [] : USUAL_MISSING);
    this.#mayBeSpelling = levelsLike(this.#spellings);
  }

  /** Replaces the pieces of the columns' parts with ones in which those texts are null. */
  takeOut(columns: readonly MatchedColumn[]): void {
    const found = columns.map((column) => this.#spellingsIn(column));
    const codes = columns.map((column, at) => found[at].has("NA") && !this.options.missing && this.#codesIn(column));
    const isFilesMarker = found.some((spellings, at) => spellings.has("NA") && !codes[at]);
    columns.forEach((column, at) => {
      // Where the file writes its gaps so in other columns, only a place's code is a likelier reading.
      if (codes[at] && (!isFilesMarker || arePlaces(codes[at]))) {
        found[at].delete("NA");
        const [{ file }] = column.positions.keys();
        this.report.note(`Kept "NA" as a value of "${column.name}", which holds such codes (see --missing)`, file);
      }
      if (found[at].size > 0) this.#empty(column, found[at]);
    });
  }

  /** Counts a text such as `-`, if it stands for no value among numbers or dates. */
  takesPlaceholder(name: string, text: string, file: string): boolean {
    if (this.options.literal || !isPlaceholder(text)) return false;
    this.#count(name, text, 1, file);
    return true;
  }

  tell(): void {
    for (const [name, { file, counts }] of this.#tallies) {
      const spellings = [...counts].map(([text, count]) => `${JSON.stringify(text)} (${formatCount(count)})`);
      this.report.note(`Took ${spellings.join(", ")} as missing in "${name}"`, file);
    }
  }

  /** A typed format's text is believed, unless the caller asks for something else of it. */
  #placesOf({ name, wanted, positions }: MatchedColumn): [Part, number][] {
    const { codes, missing, literal } = this.options;
    const isParsed = (wanted && wanted.type !== "string") || codes === true || (codes && codes.includes(name));
    return [...positions].filter(([part, at]) => {
      if (!part.types[at]) return true;
      if (isParsed && !literal) {
        replacePieces(part, at, (vector) => mapLevels(vector, untidyLevels, tidyText));
      }
      return isParsed || missing;
    });
  }

  #spellingsIn(column: MatchedColumn): Set<string> {
    const places = this.#placesOf(column);
    this.#places.set(column, places);
    const found = new Set<string>();
    for (const levels of levelsIn(places)) {
      for (const level of this.#mayBeSpelling(levels)) {
        if (this.#spellings.includes(levels.at(level))) found.add(levels.at(level));
      }
    }
    return found;
  }

  /** A text column's values, if they are all short codes in capitals, as `NA` is. */
  #codesIn(column: MatchedColumn): string[] | undefined {
    if (column.wanted && column.wanted.type !== "string") return undefined;
    const codes = new Set<string>();
    for (const levels of levelsIn(this.#places.get(column)!)) {
      for (let level = 0; level < levels.length; level++) {
        const text = levels.at(level);
        if (this.#spellings.includes(text)) continue;
        if (!CODE.test(text)) return undefined;
        codes.add(text);
      }
    }
    this.report.standsAlone = false;
    return codes.size > 0 ? [...codes] : undefined;
  }

  #empty(column: MatchedColumn, spellings: ReadonlySet<string>): void {
    for (const [part, at] of this.#places.get(column)!) {
      for (const batch of textBatches(part, at)) {
        for (const level of this.#mayBeSpelling(batch.levels)) {
          const text = batch.levels.at(level);
          if (spellings.has(text)) this.#count(column.name, text, batch.counts[level], part.file);
        }
      }
      replacePieces(
        part,
        at,
        (vector) => mapLevels(vector, this.#mayBeSpelling, (text) => spellings.has(text) ? null : text),
      );
    }
  }

  #count(name: string, text: string, rows: number, file: string): void {
    const { counts } = this.#tallies.get(name) ?? this.#tallies.set(name, { file, counts: new Map() }).get(name)!;
    counts.set(text, (counts.get(text) ?? 0) + rows);
  }
}

function* levelsIn(places: readonly [Part, number][]): Generator<Strings> {
  for (const [{ batches, types }, at] of places) {
    if (types[at] && !types[at].has("string")) continue;
    for (const { columns: { [at]: piece } } of batches) {
      if (piece) yield piece.levels?.() ?? (piece.load() as TextVector).levels;
    }
  }
}

function replacePieces({ batches, types }: Part, at: number, change: (vector: TextVector) => TextVector): void {
  if (types[at] && !types[at].has("string")) return;
  for (const { columns } of batches) {
    const piece = columns[at];
    if (piece) columns[at] = mapPiece(piece, change);
  }
}

function arePlaces(codes: readonly string[]): boolean {
  const regions = new Intl.DisplayNames("en", { type: "region", fallback: "none" });
  const places = codes.filter((code) => CONTINENTS.includes(code) || (code.length === 2 && regions.of(code)));
  return places.length >= 0.9 * codes.length;
}
