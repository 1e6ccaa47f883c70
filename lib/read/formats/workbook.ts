import { QuiverError } from "../../base/errors.ts";
import { listNames } from "../../base/suggest.ts";
import { headerKey } from "../../table/text/header-key.ts";
import { readGrid } from "./grid.ts";
import type { Intake } from "../part.ts";
import { damaged, type Input } from "./unpack.ts";

interface Sheet {
  readonly sheet: string;
  readonly data: readonly (readonly unknown[])[];
}

/** Reads the worksheet of an xlsx file that holds a table. */
export async function readWorkbook(input: Input, intake: Intake): Promise<void> {
  const { default: readSheets } = await import("read-excel-file/node");
  const sheets = await readSheets(await input.path(), { parseNumber: numberText })
    .catch((cause) => damaged(input.name, cause));
  const chosen = chooseSheet(input.name, sheets, intake.options.sheet);
  if (!chosen) return;
  if (sheets.length > 1) intake.report.note(`Read only the sheet "${chosen.sheet}" (see --sheet)`, input.name);
  readGrid(input.name, chosen.data.map((row) => row.map(cellText)), intake);
}

function chooseSheet(file: string, sheets: readonly Sheet[], wanted?: string): Sheet | undefined {
  const namesOf = (some: readonly Sheet[]): string => listNames(some.map(({ sheet }) => sheet));
  if (wanted !== undefined) {
    const named = sheets.find(({ sheet }) => sheet === wanted) ??
      sheets.find(({ sheet }) => headerKey(sheet) === headerKey(wanted));
    if (!named) throw new QuiverError(`${file} has no sheet "${wanted}". Give --sheet one of: ${namesOf(sheets)}.`);
    return named;
  }
  // A cover or a page of notes has no two rows with two cells each.
  const tables = sheets.filter(({ data }) =>
    data.filter((row) => row.filter((cell) => cell !== null).length > 1).length > 1
  );
  const candidates = tables.length > 0 ? tables : sheets.filter(({ data }) => data.length > 0);
  if (candidates.length <= 1) return candidates[0];
  throw new QuiverError(`${file} has data on several sheets: ${namesOf(candidates)}. Choose one with --sheet.`);
}

/** Excel stores 40.7 as 40.700000000000003; a long integer keeps its digits. */
function numberText(stored: string): string {
  return /^-?\d+$/.test(stored) ? stored : String(Number(stored));
}

function cellText(cell: unknown): string {
  if (!(cell instanceof Date)) return String(cell ?? "");
  if (Number.isNaN(cell.getTime())) return "";
  // A time is a fraction of a day, which the library rounds down: 12:00:01 can arrive as 12:00:00.999.
  const iso = new Date(cell.getTime() + (cell.getUTCMilliseconds() === 999 ? 1 : 0)).toISOString();
  // A time with no date falls on the day before the spreadsheet's first.
  return iso.startsWith("1899-12-30") ? iso.slice(11, 19) : iso.replace(/(T00:00:00)?\.000Z|Z/, "");
}
