import { posix } from "node:path";
import { checkColumnCount } from "../../limits.ts";
import type { Chunks } from "../chunks.ts";
import { builtInCode, type NumberFormat, numberFormat, plainText } from "./number-formats.ts";
import { type Attributes, parseXml } from "./xml.ts";

const LAST_ROW = 1_048_576;

/** The bytes of a file inside the workbook. None if it is absent. */
export type OpenPart = (name: string) => Chunks;

export interface Sheet {
  readonly name: string;
  readonly isHidden: boolean;
  /** Each cell as text. Row 1 comes first, and all rows are equally long. */
  readonly rows: readonly (readonly string[])[];
  /** The cells, such as `C2`, whose formula has never been worked out. */
  readonly unsaved: readonly string[];
}

interface Shared {
  readonly strings: readonly string[];
  readonly formats: readonly NumberFormat[];
  /** Set by programs that save 0 for each formula and leave the work to Excel. */
  readonly recalculates: boolean;
}

/** The worksheets. A sheet that is only a chart is none. */
export async function readSheets(file: string, open: OpenPart): Promise<Sheet[]> {
  const book = await elementsOf(open("xl/workbook.xml"));
  const links = (await elementsOf(open("xl/_rels/workbook.xml.rels"))).get("Relationship") ?? [];
  const partAt = (link?: Attributes): Chunks => open(posix.resolve("/xl", link?.Target ?? "").slice(1));
  const partOfType = (type: string): Chunks => partAt(links.find(({ Type }) => Type?.endsWith(`/${type}`)));
  const isSet = (element: string, name: string): boolean => /^(1|true)$/.test(book.get(element)?.[0][name] ?? "");
  const shared = {
    strings: await sharedStrings(partOfType("sharedStrings")),
    formats: await cellFormats(partOfType("styles"), isSet("workbookPr", "date1904")),
    recalculates: isSet("calcPr", "fullCalcOnLoad"),
  };
  const sheets: Sheet[] = [];
  for (const { name = "", id, state = "visible" } of book.get("sheet") ?? []) {
    const link = links.find(({ Id }) => Id === id);
    if (!link?.Type?.endsWith("/worksheet")) continue;
    sheets.push({ name, isHidden: state !== "visible", ...await cellsOf(file, partAt(link), shared) });
  }
  return sheets;
}

async function elementsOf(part: Chunks): Promise<Map<string, Attributes[]>> {
  const elements = new Map<string, Attributes[]>();
  await parseXml(part, { open: (name, attributes) => elements.set(name, [...elements.get(name) ?? [], attributes()]) });
  return elements;
}

async function cellFormats(part: Chunks, startsIn1904: boolean): Promise<NumberFormat[]> {
  const codes = new Map<string | undefined, string | undefined>();
  const formats: NumberFormat[] = [];
  let list = "";
  await parseXml(part, {
    open(name, attributes) {
      if (["numFmts", "cellStyleXfs", "cellXfs", "dxfs"].includes(name)) list = name;
      const { numFmtId, formatCode } = attributes();
      if (name === "numFmt" && list === "numFmts") codes.set(numFmtId, formatCode);
      if (name !== "xf" || list !== "cellXfs") return;
      formats.push(numberFormat(codes.get(numFmtId) ?? builtInCode(Number(numFmtId)), startsIn1904));
    },
  });
  return formats;
}

/** Gathers the text of `<t>` and `<v>`, without the reading aids that Japanese text may carry. */
class TextGatherer {
  #text = "";
  #isInside = false;
  #isPhonetic = false;

  enter(name: string, isOpening: boolean): void {
    if (name === "rPh") this.#isPhonetic = isOpening;
    this.#isInside = isOpening && !this.#isPhonetic && (name === "t" || name === "v");
  }

  add(text: string): void {
    if (this.#isInside) this.#text += text;
  }

  take(): string {
    const text = this.#text.replace(/_x([\da-f]{4})_/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
    this.#text = "";
    return text;
  }
}

async function sharedStrings(part: Chunks): Promise<string[]> {
  const strings: string[] = [];
  const gatherer = new TextGatherer();
  await parseXml(part, {
    open: (name) => gatherer.enter(name, true),
    text: (text) => gatherer.add(text),
    close(name) {
      gatherer.enter(name, false);
      if (name === "si") strings.push(gatherer.take());
    },
  });
  return strings;
}

async function cellsOf(file: string, part: Chunks, shared: Shared): Promise<Pick<Sheet, "rows" | "unsaved">> {
  const rows: string[][] = [];
  const [empty, zero]: string[][] = [[], []];
  const gatherer = new TextGatherer();
  let [row, column, width, formulas, hasFormula] = [-1, -1, 0, 0, false];
  let cell: Attributes = {};
  await parseXml(part, {
    open(name, attributes) {
      gatherer.enter(name, true);
      if (name === "row") [row, column] = [Number(attributes().r ?? row + 2) - 1, -1];
      if (name === "f") hasFormula = true;
      if (name !== "c") return;
      [cell, hasFormula] = [attributes(), false];
      column = cell.r ? columnNumber(cell.r) : column + 1;
    },
    text: (text) => gatherer.add(text),
    close(name) {
      gatherer.enter(name, false);
      if (name !== "c") return;
      const stored = gatherer.take();
      if (hasFormula) formulas++;
      if (hasFormula && stored === "" && cell.t !== "str") empty.push(cell.r ?? `row ${row + 1}`);
      if (hasFormula && stored === "0") zero.push(cell.r ?? `row ${row + 1}`);
      if (stored === "") return;
      if (!(row >= 0 && row < LAST_ROW)) throw new Error("a row lies outside the sheet");
      checkColumnCount(file, width = Math.max(width, column + 1));
      (rows[row] ??= [])[column] = textOf(stored, cell, shared);
    },
  });
  const blank = new Array<string>(width).fill("");
  return {
    rows: Array.from(rows, (cells) => cells ? blank.map((_, at) => cells[at] ?? "") : blank),
    unsaved: shared.recalculates && zero.length === formulas ? zero : empty,
  };
}

function textOf(stored: string, { t: type = "n", s: style = "0" }: Attributes, { strings, formats }: Shared): string {
  if (type === "s") return strings[Number(stored)];
  if (type === "b") return String(stored === "1" || stored === "true");
  if (type === "d") return stored.replace(/(T00:00:00)?(\.0+)?Z?$/, "");
  return type === "n" ? (formats[Number(style)] ?? plainText)(stored.trim()) : stored;
}

/** `A1` gives 0, and `AA1` 26. */
function columnNumber(reference: string): number {
  return [...reference.replace(/[\d$]/g, "")].reduce((number, letter) => 26 * number + parseInt(letter, 36) - 9, 0) - 1;
}
