/** Random clean tables, written in each format, read back with nothing declared. */
import assert from "node:assert/strict";
import { gzipSync, zstdCompressSync } from "node:zlib";
import * as fc from "fast-check";
import type { Columns, ColumnType } from "../../lib/table/columns.ts";
import { orderedRecord } from "../../lib/table/ordered.ts";
import { writeParquet } from "../../lib/table/parquet/write.ts";
import { openTable } from "../../lib/table/table.ts";
import { writeTable } from "../../lib/table/write.ts";
import { Sandbox } from "../support/sandbox.ts";
import { read, workbook } from "./support.ts";

type Kinds = Partial<Record<ColumnType, fc.Arbitrary<unknown>>>;
interface Clean {
  names: string[];
  types: ColumnType[];
  rows: unknown[][];
}

const word = fc.oneof(
  fc.constantFrom(
    "Total",
    "Sum",
    "Notes app",
    "absent",
    "<0.5",
    "#1",
    "kg",
    "name",
    "a,b",
    "x;y",
    'say "hi"',
    "two\nlines",
  ),
  fc.stringMatching(/^w[a-zé ]{0,6}z$/),
);
const day = fc.integer({ min: -25_000, max: 2_932_896 }).map((days) => new Date(days * 86_400_000));
const number = fc.double({ noNaN: true, min: -1e12, max: 1e12 }).map((value) => value + 0);
const anyText = fc.oneof(
  fc.constantFrom("NA", "1.10", "", " ", "007", "null", "true", "1,2"),
  fc.string({ unit: "grapheme" }),
);

const IN_TEXT: Kinds = { string: word, float64: number, bool: fc.boolean(), date: day };
const IN_JSON: Kinds = { string: anyText, float64: number, bool: fc.boolean() };
const IN_ARROW: Kinds = {
  ...IN_JSON,
  "date": day,
  "int64": fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  "uint64": fc.bigInt(0n, 2n ** 64n - 1n),
  "binary": fc.uint8Array(),
  "uuid": fc.uuid(),
  "timestamp[us, Asia/Kolkata]": day,
  "decimal(38, 2)": fc.bigInt(10n ** 20n, 10n ** 35n).map((whole) => `${whole}.25`),
  "list<list<string>>": fc.array(fc.option(fc.array(fc.option(anyText), { maxLength: 2 })), { maxLength: 3 }),
  "map<int32, bool>": fc.array(fc.tuple(fc.integer(), fc.option(fc.boolean()))).map((entries) => new Map(entries)),
  "list<struct<a: float64, b: date>>": fc.array(
    fc.record({ a: fc.double(), b: fc.option(day) }, { noNullPrototype: true }),
  ),
};

/** The first column is a key, as nothing in a text file tells an empty row, or a row of sums alone, from litter. */
function tables(kinds: Kinds): fc.Arbitrary<Clean> {
  const names = fc.shuffledSubarray(["name", "2021", "2020", "Total", "price $", "price €", "é"], {
    minLength: 1,
    maxLength: 5,
  });
  return names.chain((names) =>
    fc.tuple(...names.map(() => fc.constantFrom(...Object.keys(kinds) as ColumnType[]))).chain((types) =>
      fc.array(fc.tuple(...types.map((type) => fc.option(kinds[type]!))), { minLength: 1, maxLength: 8 }).map((
        rows,
      ) => ({
        names: ["key", ...names],
        types: ["string" as const, ...types],
        rows: rows.map((row, at) => [`k${at}`, ...row]),
      }))
    )
  );
}

function csv({ names, rows }: Clean, delimiter: string) {
  const field = (cell: unknown) => {
    const text = cell instanceof Date ? cell.toISOString().slice(0, 10) : String(cell ?? "");
    return /["\n]/.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return [names, ...rows].map((row) => `${row.map(field).join(delimiter)}\n`).join("");
}

const records = ({ names, rows }: Clean) => rows.map((row) => orderedRecord(names.map((name, at) => [name, row[at]])));

async function typed(table: Clean, asParquet: boolean) {
  using box = new Sandbox();
  const declared: Columns = orderedRecord(table.names.map((name, at) => [name, table.types[at]]));
  await writeTable(records(table), box.path("arrow"), declared);
  if (asParquet) await writeParquet(openTable(box.path("arrow")), box.path("parquet"));
  return Deno.readFileSync(box.path(asParquet ? "parquet" : "arrow"));
}

const sheet = ({ names, rows }: Clean) =>
  workbook({
    Data: [names, ...rows.map((row) => row.map((cell) => typeof cell === "boolean" ? String(cell) : cell as string))],
  });

const FORMATS: Record<string, [Kinds, (table: Clean) => string | Uint8Array | Promise<Uint8Array>]> = {
  "CSV": [IN_TEXT, (table) => csv(table, ",")],
  "gzipped TSV": [IN_TEXT, (table) => gzipSync(csv(table, "\t"))],
  "xlsx": [IN_TEXT, sheet],
  "a JSON array": [IN_JSON, (table) => JSON.stringify(records(table))],
  "JSON Lines in zstd": [
    IN_JSON,
    (table) => zstdCompressSync(records(table).map((row) => JSON.stringify(row)).join("\n")),
  ],
  "Arrow": [IN_ARROW, (table) => typed(table, false)],
  "Parquet": [IN_ARROW, (table) => typed(table, true)],
};

for (const [format, [kinds, save]] of Object.entries(FORMATS)) {
  Deno.test(`a clean table saved as ${format} reads back the same`, async () => {
    const property = fc.asyncProperty(tables(kinds), async (table) => {
      const { columns, rows } = await read(await save(table));
      assert.deepEqual([Object.keys(columns), rows.map(Object.values)], [table.names, table.rows]);
    });
    await fc.assert(property, { seed: 16, numRuns: Number(Deno.env.get("QUIVER_TEST_RUNS") ?? 60) });
  });
}
