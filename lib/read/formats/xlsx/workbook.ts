import { QuiverError } from "../../../base/errors.ts";
import { listNames } from "../../../base/text/suggest.ts";
import { headerKey } from "../../../table/text/header-key.ts";
import type { Intake } from "../../part.ts";
import { isValue, type Rows } from "../../shape/field-kinds.ts";
import { delimiterFrom, DELIMITERS } from "../csv/dialect.ts";
import { extentOf, isFilled, splitFields } from "../csv/fields.ts";
import { readGrid } from "../grid.ts";
import { damaged, type Input } from "../unpack.ts";
import { ZipFile } from "../zip.ts";
import { readSheets, type Sheet } from "./sheets.ts";

const ABOUT_THE_DATA =
  /^(about|cover(page|sheet)?|readme|info(rmation)?|instructions|meta(data)?|notes|legend|contents)$/;

/** Reads the worksheet of an xlsx file that holds a table. */
export async function readWorkbook(input: Input, intake: Intake): Promise<void> {
  const { name: file } = input;
  const { options, report } = intake;
  const sheets = await sheetsIn(input).catch((cause) => damaged(file, cause));
  const chosen = options.sheet === undefined
    ? onlyTable(file, sheets, options.literal)
    : named(file, sheets, options.sheet);
  if (!chosen) return;
  if (sheets.length > 1) report.note(`Read only the sheet "${chosen.name}" (see --sheet)`, file);
  if (chosen.unsaved.length > 0) {
    const event = "A formula has no saved value, so its cell is empty or 0 (open the workbook in Excel and save it)";
    report.note(event, `${file} cell ${chosen.unsaved[0]}`, chosen.unsaved.length);
  }
  const pasted = options.literal && !options.delimiter ? undefined : pastedLines(chosen.rows, options.delimiter);
  if (!pasted) return readGrid(file, chosen.rows, intake);
  report.note(`Split the lines in the sheet's one column at ${JSON.stringify(pasted.delimiter)}`, file);
  readGrid(file, pasted.rows, intake, { delimiter: pasted.delimiter });
}

async function sheetsIn(input: Input): Promise<Sheet[]> {
  using zip = await ZipFile.open(await input.path());
  return await readSheets(input.name, async function* (name) {
    const entry = zip.entries.find(({ fileName }) => fileName.toLowerCase() === name.toLowerCase());
    if (entry) yield* zip.read(entry, `${input.name}/${name}`);
  });
}

function named(file: string, sheets: readonly Sheet[], wanted: string): Sheet {
  const sheet = sheets.find(({ name }) => name === wanted) ??
    sheets.find(({ name }) => headerKey(name) === headerKey(wanted));
  if (sheet) return sheet;
  throw new QuiverError(`${file} has no sheet "${wanted}". Give --sheet one of: ${namesOf(sheets)}.`);
}

function onlyTable(file: string, sheets: readonly Sheet[], literal = false): Sheet | undefined {
  const rowsWith = (cells: number, { rows }: Sheet): number =>
    rows.filter((row) => row.filter(isFilled).length >= cells).length;
  let left = sheets.filter((sheet) => rowsWith(1, sheet) > 0);
  const prefer = (passes: (sheet: Sheet) => boolean): void => {
    if (!literal && left.some(passes)) left = left.filter(passes);
  };
  prefer(({ isHidden }) => !isHidden);
  prefer((sheet) => rowsWith(1, sheet) > 1);
  // A cover or a page of notes says so in its name, or has no two rows with two cells each. But a longer sheet may be data.
  const longest = Math.max(...left.map((sheet) => rowsWith(1, sheet)));
  prefer((sheet) =>
    !ABOUT_THE_DATA.test(headerKey(sheet.name)) || (rowsWith(1, sheet) === longest && rowsWith(2, sheet) > 1)
  );
  const widest = Math.max(...left.map((sheet) => rowsWith(2, sheet)));
  prefer((sheet) => rowsWith(2, sheet) > 1 || rowsWith(1, sheet) > widest);
  if (left.length <= 1) return left[0];
  throw new QuiverError(`${file} has data on several sheets: ${namesOf(left)}. Choose one with --sheet.`);
}

function namesOf(sheets: readonly Sheet[]): string {
  return listNames(sheets.map(({ name }) => name));
}

/** A sheet of one column holds CSV if its header splits as its rows do. `Last, first` over `Doe, Jo` is prose. */
function pastedLines(rows: Rows, given?: string): { rows: Rows; delimiter: string } | undefined {
  if (
    rows.some((row) => row.filter(isFilled).length > 1) || new Set(rows.map(extentOf)).difference(new Set([0])).size > 1
  ) return;
  const lines = rows.map((row) => row.find(isFilled) ?? "");
  for (const delimiter of given ? [delimiterFrom(given)] : DELIMITERS) {
    const split = lines.map((line) => splitFields(line, delimiter) ?? [line]);
    const [header, ...body] = split.filter((fields) => extentOf(fields) > 0);
    if (!header) return;
    const fitting = body.filter(({ length }) => length === header.length);
    const isProse = header.slice(1).every((name) => name.startsWith(" ")) &&
      !fitting.some((fields) => fields.some(isValue));
    if (given || (header.length > 1 && !isProse && !header.every(isValue) && fitting.length > 0.8 * body.length)) {
      return { rows: split, delimiter };
    }
  }
}
