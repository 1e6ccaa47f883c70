import { Buffer } from "node:buffer";
import { crc32, deflateRawSync } from "node:zlib";
import { readFiles } from "quiver";
import type { ReadOptions } from "../../lib/read/options.ts";
import { Sandbox } from "../support/sandbox.ts";

export type Contents = string | Uint8Array;

/** Saves one file, or a folder of them, and reads it. */
export async function read(saved: Contents | Record<string, Contents>, options: ReadOptions = {}) {
  using box = new Sandbox();
  const files = typeof saved === "string" || saved instanceof Uint8Array ? { "in.csv": saved } : saved;
  for (const [name, contents] of Object.entries(files)) box.write(name, contents);
  return await readAt(box.folder, options);
}

export async function readAt(source: string, options: ReadOptions = {}) {
  const { table, rejects, counts, notes } = await readFiles(source, options);
  const result = {
    rows: table.rows(),
    columns: table.columns,
    rejects: rejects.rows(),
    counts,
    notes: notes.join("\n"),
  };
  for (const { path } of [table, rejects]) Deno.removeSync(path);
  return result;
}

/** Reads texts as the column `x` of a file, and gives its cells. */
export async function readColumn(texts: string[], options: ReadOptions = {}, delimiter = ",") {
  const lines = texts.map((text, row) => `r${row}${delimiter}"${text}"`);
  return (await read([`key${delimiter}x`, ...lines].join("\n"), options)).rows.map(({ x }) => x);
}

export function zip(files: Record<string, Contents>) {
  const words = (...values: number[]) => Buffer.from(Uint16Array.from(values).buffer);
  const longs = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  let [body, directory] = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const [path, contents] of Object.entries(files)) {
    const [name, data] = [Buffer.from(path), Buffer.from(contents)];
    const packed = deflateRawSync(data);
    const shared = [words(20, 0, 8, 0, 33), longs(crc32(data), packed.length, data.length), words(name.length, 0)];
    directory = Buffer.concat([
      directory,
      longs(0x02014b50),
      words(20),
      ...shared,
      words(0, 0, 0),
      longs(0, body.length),
      name,
    ]);
    body = Buffer.concat([body, longs(0x04034b50), ...shared, name, packed]);
  }
  const count = Object.keys(files).length;
  return Buffer.concat([
    body,
    directory,
    longs(0x06054b50),
    words(0, 0, count, count),
    longs(directory.length, body.length),
    words(0),
  ]);
}

function lettersOf(column: number): string {
  return (column < 26 ? "" : lettersOf(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + column % 26);
}

export function workbook(sheets: Record<string, (string | number | Date | null)[][]>) {
  const cell = (value: string | number | Date | null, column: number, row: number) => {
    const at = `r="${lettersOf(column)}${row + 1}"`;
    if (value instanceof Date) return `<c ${at} s="1"><v>${value.getTime() / 86_400_000 + 25_569}</v></c>`;
    if (typeof value === "number") return `<c ${at}><v>${value.toPrecision(17)}</v></c>`;
    return value === null
      ? ""
      : `<c ${at} t="inlineStr"><is><t>${value.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</t></is></c>`;
  };
  const each = (make: (name: string, id: number) => string) => Object.keys(sheets).map(make).join("");
  const office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  return zip({
    "xl/workbook.xml": `<workbook xmlns:r="${office}"><sheets>${
      each((name, id) => `<sheet name="${name}" sheetId="${id + 1}" r:id="s${id}"/>`)
    }</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="st" Type="${office}/styles" Target="styles.xml"/>${
      each((_, id) => `<Relationship Id="s${id}" Type="${office}/worksheet" Target="worksheets/sheet${id}.xml"/>`)
    }</Relationships>`,
    "xl/styles.xml": '<styleSheet><cellXfs count="2"><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
    ...Object.fromEntries(
      Object.values(sheets).map((rows, id) => [
        `xl/worksheets/sheet${id}.xml`,
        `<worksheet><sheetData>${
          rows.map((cells, row) =>
            `<row r="${row + 1}">${cells.map((value, at) => cell(value, at, row)).join("")}</row>`
          ).join("")
        }</sheetData></worksheet>`,
      ]),
    ),
  });
}
