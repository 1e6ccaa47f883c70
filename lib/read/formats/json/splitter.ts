import { QuiverError } from "../../../base/errors.ts";
import { LIMITS } from "../../limits.ts";
import { placeOf } from "../../report.ts";

const [QUOTE, BACKSLASH, COMMA, COLON, LF, CR, SPACE, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Array.from(
  '"\\,:\n\r []{}',
  (character) => character.charCodeAt(0),
);

export interface JsonItem {
  readonly text: string;
  readonly line: number;
  /** How many keys its objects have, at any depth. */
  readonly keys: number;
}

/** Cuts a stream of JSON into its top-level values, or the elements of its top-level arrays, without parsing them. */
export class JsonSplitter {
  line = 1;
  inArray = false;
  /** The beginning of an item that has not ended yet. */
  pending = "";
  #itemLine = 0;
  #depth = 0;
  #keys = 0;
  #inString = false;
  #escaped = false;
  #inRemark = false;

  /** With `byLine`, a line end always ends an item, so that a broken line cannot swallow the next. */
  constructor(readonly file: string, readonly byLine: boolean) {}

  *feed(text: string): Generator<JsonItem> {
    let start = this.pending === "" ? -1 : 0;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (start < 0 && this.#startsItem(code)) start = at;
      if (start >= 0) {
        const end = this.#inString && code > CR && code !== QUOTE && code !== BACKSLASH && !this.#escaped
          ? -1
          : this.#endOfItem(code, at);
        if (end >= 0) {
          yield this.#take(text.slice(start, end));
          start = -1;
        }
      }
      if (code === LF || (code === CR && text.charCodeAt(at + 1) !== LF && at + 1 < text.length)) this.line++;
    }
    if (start >= 0) this.pending += text.slice(start);
  }

  /** The item that the end of the file left unfinished. */
  finish(): JsonItem | undefined {
    return this.pending === "" ? undefined : this.#take("");
  }

  #startsItem(code: number): boolean {
    this.#inRemark = this.#inRemark ? code !== LF && code !== CR : "/#`".includes(String.fromCharCode(code));
    if (this.#inRemark || code <= SPACE || code === COMMA || code === 0xfeff) return false;
    if (!this.byLine && code === (this.inArray ? CLOSE_LIST : OPEN_LIST)) {
      this.inArray = !this.inArray;
      return false;
    }
    this.#itemLine = this.line;
    return true;
  }

  /** Where the item ends if this character ends it, or else -1. */
  #endOfItem(code: number, at: number): number {
    if (this.byLine && (code === LF || code === CR)) return at;
    if (this.#inString) {
      this.#inString = this.#escaped || code !== QUOTE;
      this.#escaped = !this.#escaped && code === BACKSLASH;
    } else if (code === QUOTE) this.#inString = true;
    else if (code === COLON) this.#keys++;
    else if (code === OPEN_LIST || code === OPEN_OBJECT) {
      if (++this.#depth > LIMITS.jsonDepth) throw tooDeep(placeOf(this.file, this.line));
    } else if (code === CLOSE_LIST && this.#depth === 0 && this.inArray) {
      this.inArray = false;
      return at;
    } else if (code === CLOSE_LIST || code === CLOSE_OBJECT) return --this.#depth === 0 ? at + 1 : -1;
    else if (code === COMMA && this.#depth === 0 && !this.byLine) return at;
    return -1;
  }

  #take(ending: string): JsonItem {
    const item = { text: this.pending + ending, line: this.#itemLine, keys: this.#keys };
    this.pending = "";
    this.#depth = this.#keys = 0;
    this.#inString = this.#escaped = false;
    return item;
  }
}

function tooDeep(place: string): QuiverError {
  return new QuiverError(
    `${place} nests JSON more than ${LIMITS.jsonDepth} deep, which is the limit. Flatten it first.`,
  );
}
