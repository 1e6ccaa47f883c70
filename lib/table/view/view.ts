import { ArrowFile } from "../arrow/file.ts";
import { type Columns, isPlain } from "../columns.ts";
import { selected } from "../copying/picker.ts";
import { narrowedTo } from "../copying/selections.ts";
import { Dictionary } from "../dictionary.ts";
import { orderedRecord } from "../ordered.ts";
import { concatenate, readParts } from "../reshape.ts";
import type { Layout, StoredRows, StoredTable } from "../stored-table.ts";
import { nullVector, recode, type TextVector, type Vector } from "../vector.ts";
import type { Part, ViewDocument } from "./format.ts";

/** A table whose cells lie in other tables' files. Each of those is opened when it is first read. */
export class View implements StoredTable {
  readonly isView = true;
  readonly columns: Columns;
  readonly numRows: number;
  readonly fileEnds: readonly number[];
  readonly #files: ArrowFile[] = [];
  readonly #layouts: ReadonlyMap<string, Layout & { readonly parts: readonly Part[] }>;

  constructor(
    private readonly document: ViewDocument,
    private readonly pathOf: (hash: string) => string,
    readonly whole: () => ArrowFile,
  ) {
    const layouts = document.layouts.map((indexes) => this.#layoutOver(indexes.map((at) => document.parts[at])));
    this.#layouts = new Map(document.columns.map(({ name, layout }) => [name, layouts[layout]]));
    this.columns = orderedRecord(document.columns.map(({ name, type }) => [name, type]));
    this.numRows = document.numRows;
    this.fileEnds = [...new Set(layouts.flatMap(({ parts }) => fileEndsOf(parts)))].sort((a, b) => a - b);
  }

  read(name: string, start: number, end: number): Vector {
    const type = this.columns[name];
    const pieces = this.#layouts.get(name)!.parts.map((part) => ({
      length: part.count,
      load: () => this.#load(name, part),
    }));
    const parts = readParts(pieces, start, end);
    const merged = type === "string" ? withOneDictionary(parts as TextVector[], end - start === this.numRows) : parts;
    return merged.length === 1 ? merged[0] : concatenate(type, merged);
  }

  layoutOf(name: string): Layout {
    return this.#layouts.get(name)!;
  }

  #load(name: string, part: Part): Vector {
    const [type, stored] = [this.columns[name], this.#rowsOf(part)];
    if (!stored) return nullVector(type, part.count);
    const { file, rows } = stored;
    // Other types are never taken from an input, so their parts are whole batches of the view's own file.
    return isPlain(type) ? selected(file.piece(name, rows.batch), rows) : file.pieces(name)[rows.batch].load();
  }

  #layoutOver(parts: readonly Part[]): Layout & { readonly parts: readonly Part[] } {
    const locate: Layout["locate"] = (rows) => {
      const stored = this.#rowsOf(parts[rows.batch]);
      return stored && { file: stored.file, rows: narrowedTo(stored.rows, rows) };
    };
    return { parts, batchLengths: parts.map(({ count }) => count), locate };
  }

  #rowsOf(part: Part): StoredRows | undefined {
    if (!("file" in part)) return undefined;
    return { file: this.#files[part.file] ??= new ArrowFile(this.pathOf(this.document.files[part.file])), rows: part };
  }
}

function fileEndsOf(parts: readonly Part[]): number[] {
  const files = parts.map((part) => "file" in part ? part.file : -1);
  let end = 0;
  return parts.map(({ count }) => end += count).filter((_, at) => files[at] !== files[at + 1]);
}

/**
 * Text from several dictionaries as codes in one. A whole column always gets its own, so that its levels are just those
 * that it would have in one file.
 */
function withOneDictionary(parts: readonly TextVector[], isWholeColumn: boolean): readonly TextVector[] {
  const dictionaries = new Set(parts.map(({ levels }) => levels).filter(({ length }) => length > 0));
  const areCoded = dictionaries.values().every(({ distinct }) => distinct);
  if (!areCoded || (dictionaries.size <= 1 && !isWholeColumn)) return parts;
  const merged = new Dictionary();
  const codes = parts.map((part) => recode(part, merged));
  const levels = merged.strings.finish(true);
  return codes.map((values) => ({ type: "string", values, levels }));
}
