import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import pl from "nodejs-polars";
import { splitFields } from "../../lib/read/formats/csv/fields.ts";
import { type Contents, workbook, zip } from "../read/support.ts";

type Kind = "text" | "number" | "date";
type Rows = readonly (readonly string[])[];

/** A clean table as text. A column's kind is what a spreadsheet or pandas would take it for. */
export interface Sample {
  readonly header: readonly string[];
  readonly rows: Rows;
  readonly kinds: readonly Kind[];
}

export interface Saved {
  readonly files: Record<string, Contents>;
  /** The reading options that the form cannot do without. */
  readonly options?: { header?: string[]; columns?: string[] };
  readonly rejected?: number;
}

const NUMBER = /^-?\d{1,15}(\.\d+)?$/;
const DATE = /^(\d{4})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d)(:\d\d)?)?$/;
const US_DATE = /^(\d\d?)\/(\d\d?)\/(\d{4})(?: (\d\d?):(\d\d)(:\d\d)?)?$/;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/** From CSV text with a row on each line. */
export function sampleOf(csv: string): Sample {
  const [header, ...rows] = csv.trimEnd().split(/\r?\n/).map((line) => splitFields(line, ",")!);
  const kinds = header.map((_, at) => {
    const cells = rows.map((row) => row[at]).filter(Boolean);
    if (cells.length === 0) return "text";
    return cells.every((cell) => NUMBER.test(cell)) ? "number" : cells.every(momentOf) ? "date" : "text";
  });
  return { header, rows, kinds };
}

function momentOf(text: string) {
  const [, ...parts] = DATE.exec(text) ?? US_DATE.exec(text) ?? [];
  if (parts.length === 0) return undefined;
  const [year, month, day] = (text.includes("/") ? [parts[2], parts[0], parts[1]] : parts).map(Number);
  return new Date(Date.UTC(year, month - 1, day, +(parts[3] ?? 0), +(parts[4] ?? 0), +(parts[5]?.slice(1) ?? 0)));
}

function line(fields: readonly string[], delimiter = ",") {
  return fields.map((field) => field.includes('"') || field.includes(delimiter) ? quoted(field) : field).join(
    delimiter,
  );
}

const quoted = (text: string) => `"${text.replaceAll('"', '""')}"`;
const linesOf = ({ header, rows }: Sample, delimiter = ",") => [header, ...rows].map((row) => line(row, delimiter));
const textOf = (lines: readonly string[], end = "\n") => lines.join(end) + end;
const csv = (sample: Sample, delimiter = ",") => textOf(linesOf(sample, delimiter));
const file = (contents: Contents, name = "in.csv"): Saved => ({ files: { [name]: contents } });

function respelled(sample: Sample, kind: Kind, spell: (cell: string) => string): Sample {
  const rows = sample.rows.map((row) => row.map((cell, at) => cell && sample.kinds[at] === kind ? spell(cell) : cell));
  return { ...sample, rows };
}

function withDates(sample: Sample, pattern: string) {
  return respelled(sample, "date", (cell) => {
    const [year, month, day, hour, minute, second] = momentOf(cell)!.toISOString().split(/\D/);
    const parts = { Y: year, y: year.slice(2), M: month, m: +month, D: day, d: +day, N: MONTHS[+month - 1] };
    const date = pattern.replace(/[YyMmDdN]/g, (key) => String(parts[key as keyof typeof parts]));
    const clock = pattern.includes("m")
      ? `${+hour % 12 || 12}:${minute}:${second} ${+hour < 12 ? "AM" : "PM"}`
      : `${hour}:${minute}:${second}`;
    return cell.includes(":") ? `${date} ${clock}` : date;
  });
}

const withGaps = (sample: Sample, gap: string) => ({
  ...sample,
  rows: sample.rows.map((row) => row.map((cell) => cell || gap)),
});

const renamed = (sample: Sample, rename: (name: string) => string) => ({
  ...sample,
  header: sample.header.map(rename),
});

function grouped(cell: string, thousands: string, mark: string) {
  const [whole, fraction] = cell.replace(/^(-?)0+(?=\d)/, "$1").split(".");
  return `${whole.replace(/\B(?=(\d{3})+$)/g, thousands)}${mark}${fraction ?? "00"}`;
}

function halves(sample: Sample) {
  const middle = sample.rows.length >> 1;
  return [{ ...sample, rows: sample.rows.slice(0, middle) }, { ...sample, rows: sample.rows.slice(middle) }];
}

/** With the columns the other way round, and one more that is empty. */
const rearranged = ({ header, rows, kinds }: Sample): Sample => ({
  header: [...header.toReversed(), "Remark"],
  rows: rows.map((row) => [...row.toReversed(), ""]),
  kinds: [...kinds.toReversed(), "text"],
});

/** Numbers lose their leading zeros, as in any typed format. */
const typedRows = ({ rows, kinds }: Sample) =>
  rows.map((row) =>
    row.map((cell, at) => !cell ? null : kinds[at] === "number" ? +cell : kinds[at] === "date" ? momentOf(cell)! : cell)
  );

const records = (sample: Sample) =>
  typedRows(sample).map((row) =>
    Object.fromEntries(
      row.flatMap((cell, at) =>
        cell === null ? [] : [[sample.header[at], cell instanceof Date ? cell.toISOString().slice(0, -1) : cell]]
      ),
    )
  );

function frame(sample: Sample) {
  const rows = typedRows(sample);
  return pl.DataFrame(sample.header.map((name, at) => {
    const cells = rows.map((row) => row[at] instanceof Date ? row[at].getTime() : row[at]);
    if (sample.kinds[at] === "text") return pl.Series(name, cells, pl.Utf8);
    const numbers = pl.Series(name, cells, pl.Float64);
    return sample.kinds[at] === "date" ? numbers.cast(pl.Int64).cast(pl.Datetime("ms")) : numbers;
  }));
}

function withTotals(sample: Sample, label: string) {
  const sumOf = (at: number) => sample.rows.reduce((sum, row) => sum + +row[at], 0).toPrecision(15);
  const totals = sample.kinds.map((kind, at) => at === 0 ? label : kind === "number" ? String(+sumOf(at)) : "");
  return file(csv({ ...sample, rows: [...sample.rows, totals] }));
}

function withIndex({ header, rows, kinds }: Sample, name: string[], first: number) {
  return csv({ header: [...name, ...header], rows: rows.map((row, at) => [String(first + at), ...row]), kinds });
}

function edited(sample: Sample, edit: (lines: string[]) => string[]) {
  return file(textOf(edit(linesOf(sample))));
}

/** The ways in which people save a table. Each holds just the sample's rows. */
export const RESAVINGS: Record<string, (sample: Sample) => Saved> = {
  "clean": (sample) => file(csv(sample)),
  "TSV named .csv": (sample) => file(csv(sample, "\t")),
  "semicolons": (sample) => file(csv(sample, ";")),
  "bars": (sample) => file(csv(sample, "|"), "in.txt"),
  "a sep= line": (sample) => file(`sep=;\n${csv(sample, ";")}`),
  "a JSON array": (sample) => file(JSON.stringify(records(sample), null, 1), "in.json"),
  "JSON Lines": (sample) => file(textOf(records(sample).map((record) => JSON.stringify(record))), "in.txt"),
  "Parquet": (sample) => file(frame(sample).writeParquet(), "in.parquet"),
  "Arrow without an extension": (sample) => file(frame(sample).writeIPC(), "in"),
  "xlsx": (sample) => file(workbook({ Data: [[...sample.header], ...typedRows(sample)] }), "in.xlsx"),
  "gzip": (sample) => file(gzipSync(csv(sample)), "in.csv.gz"),
  "zip": (sample) => file(zip({ "export/in.csv": csv(sample), "__MACOSX/._in.csv": "\0\x05" }), "in.zip"),
  "files that differ in columns and order": (sample) => {
    const [first, second] = halves(sample);
    return { files: { "1.csv": csv(first), "2.csv": csv(rearranged(second)) } };
  },
  "Spark's output folder": (sample) => {
    const [first, second] = halves(sample).map((half) => frame(half).writeParquet());
    const checksums = { ".part-00000.parquet.crc": "crc\0", "._SUCCESS.crc": "crc\0", "_SUCCESS": "" };
    return { files: { "part-00000.parquet": first, "part-00001.parquet": second, ...checksums } };
  },
  "a byte-order mark": (sample) => file(`\ufeff${csv(sample)}`),
  "UTF-16": (sample) => file(Buffer.from(`\ufeff${textOf(linesOf(sample, "\t"), "\r\n")}`, "utf16le")),
  "UTF-16, big-endian": (sample) => file(Buffer.from(`\ufeff${csv(sample)}`, "utf16le").swap16()),
  "Windows-1252": (sample) => file(Buffer.from(csv(sample), "latin1")),
  "CRLF": (sample) => file(textOf(linesOf(sample), "\r\n")),
  "CR, and none at the end": (sample) => file(linesOf(sample).join("\r")),
  "decimal commas": (sample) => file(csv(respelled(sample, "number", (cell) => cell.replace(".", ",")), ";")),
  "1.234,50": (sample) => file(csv(respelled(sample, "number", (cell) => grouped(cell, ".", ",")), ";")),
  "1,234.50": (sample) => file(csv(respelled(sample, "number", (cell) => grouped(cell, ",", ".")))),
  "titles": (sample) => edited(sample, (lines) => ["Monthly export", "Made on 2024-03-01", "", ...lines]),
  "blank rows": (sample) =>
    edited(
      sample,
      (lines) => lines.flatMap((text, at) => at % 9 === 2 ? ["", text, sample.header.map(() => "").join()] : text),
    ),
  "a totals row": (sample) => withTotals(sample, "Total"),
  "a totals row without a label": (sample) => withTotals(sample, ""),
  "pandas' index": (sample) => file(withIndex(sample, [""], 0)),
  "R's row names": (sample) => file(withIndex(sample, [], 1)),
  "files joined end to end": (sample) => file(halves(sample).map((half) => csv(half)).join("")),
  "empty extra fields": (sample) => edited(sample, (lines) => lines.map((text, at) => at > 0 ? `${text},,` : text)),
  "some rows wrapped in quotes": (sample) =>
    edited(sample, (lines) => lines.map((text, at) => at % 7 === 3 ? quoted(text) : text)),
  "all rows wrapped in quotes": (sample) => edited(sample, (lines) => lines.map(quoted)),
  "a last row cut short": (sample) => ({ ...file(csv(sample) + line(sample.rows[0].slice(0, 2))), rejected: 1 }),
  "no header": (sample) => ({ ...edited(sample, (lines) => lines.slice(1)), options: { header: [...sample.header] } }),
  "shouted headers": (sample) => file(csv(renamed(sample, (name) => ` ${name.toUpperCase().replace(/[_ /]/g, "-")} `))),
  "R's dotted headers": (sample) => file(csv(renamed(sample, (name) => name.replace(/\W|_/g, ".")))),
  "other headers": (sample) => ({
    ...file(csv(renamed(sample, (name) => `Feld ${name}`))),
    options: { columns: sample.header.map((name) => `Feld ${name}=${name}`) },
  }),
  "NA": (sample) => file(csv(withGaps(sample, "NA"))),
  "nan": (sample) => file(csv(withGaps(sample, "nan"))),
  "NULL": (sample) => file(csv(withGaps(sample, "NULL"))),
  "padding": (sample) => file(csv({ ...sample, rows: sample.rows.map((row) => row.map((cell) => `  ${cell} `)) })),
  "19 for 0019": (sample) => file(csv(respelled(sample, "number", (cell) => String(+cell)))),
  "19.0 for 0019": (sample) => file(csv(respelled(sample, "number", (cell) => +cell % 1 ? cell : `${+cell}.0`))),
  "ISO dates": (sample) => file(csv(withDates(sample, "Y-M-D"))),
  "short US dates": (sample) => file(csv(withDates(sample, "m/d/y"))),
  "day-first dates": (sample) => file(csv(withDates(sample, "D/M/Y"))),
  "dotted dates": (sample) => file(csv(withDates(sample, "D.M.Y"))),
  "month names": (sample) => file(csv(withDates(sample, "D-N-Y"))),
};
