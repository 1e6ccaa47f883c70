import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync, zstdCompressSync } from "node:zlib";
import { tableFromArrays, tableToIPC } from "apache-arrow";
import { polars } from "../../lib/table/polars/library.ts";
import { BATCH_ROWS } from "../../lib/table/arrow/write-file.ts";
import { type Contents, read, workbook, zip } from "./support.ts";

const ROWS = [
  { name: "Zoë", code: "19", fine: 1234.5, day: new Date("2024-01-13") },
  { name: "Al", code: null, fine: 65, day: new Date("2024-02-01") },
  { name: "Bo", code: "7", fine: null, day: new Date("2024-03-02") },
];
const OPTIONS = { wanted: { name: "string", code: "string", fine: "float64", day: "date" }, codes: true } as const;
const [HEADER, ...LINES] = [
  "name,code,fine,day",
  "Zoë,0019,1234.5,2024-01-13",
  "Al,,65,2024-02-01",
  "Bo,7,,2024-03-02",
];
const lines = (...parts: string[]) => parts.map((line) => `${line}\n`).join("");
const eachLine = (change: (line: string, index: number) => string) => lines(...[HEADER, ...LINES].map(change));
const CSV = lines(HEADER, ...LINES);
const column = <Name extends keyof typeof ROWS[0]>(name: Name) => ROWS.map((row) => row[name]);
const frame = () =>
  polars().DataFrame({ Name: column("name"), Code: [19, null, 7], Fine: column("fine"), Day: column("day") });
const jsonLines = ROWS.map((row) => JSON.stringify(row, (_, value) => value ?? undefined));
const cells = ROWS.map(Object.values);

const FORMS: Record<string, () => Contents | Record<string, Contents>> = {
  "plain CSV": () => CSV,
  "CRLF line ends": () => CSV.replaceAll("\n", "\r\n"),
  "CR line ends": () => CSV.replaceAll("\n", "\r"),
  "CR CR LF line ends": () => CSV.replaceAll("\n", "\r\r\n"),
  "no last line end": () => CSV.trimEnd(),
  "a byte-order mark": () => `\ufeff${CSV}`,
  "UTF-16 with tabs": () => Buffer.from(`\ufeff${CSV.replaceAll(",", "\t")}`, "utf16le"),
  "big-endian UTF-16 with no mark": () => Buffer.from(CSV, "utf16le").swap16(),
  "Windows-1252": () => Buffer.from(CSV, "latin1"),
  "decomposed accents": () => CSV.normalize("NFD"),
  "bars": () => CSV.replaceAll(",", "|"),
  "a sep= line": () => `sep=^\n${CSV.replaceAll(",", "^")}`,
  "German conventions": () =>
    lines("NAME;CODE;FINE;DAY", "Zoë;19,0;1.234,50;13.01.2024", "Al;;65,00;01.02.2024", "Bo;7,0;;02.03.2024"),
  "American conventions": () =>
    lines(HEADER, 'Zoë,19.0,"$1,234.50",1/13/24', "Al,nan,$65,2/1/24", "Bo,7.0,NULL,3/2/24 9:30 PM"),
  "padding": () => CSV.replaceAll(",", " , "),
  "every field quoted": () => eachLine((line) => `"${line.replaceAll(",", '","')}"`),
  "spaces before quotes": () => eachLine((line) => `"${line.replaceAll(",", '", "')}"`),
  "titles": () => lines("Fines, by day", "", "Exported,2024-05-01", "") + CSV,
  "more titles than rows": () => lines("Fines", "By day", "All counties", "Draft", "Do not share") + CSV,
  "padded titles": () => lines("Fines,,,", ",,,") + CSV,
  "group names above the header": () => lines("who,who,what,what") + CSV,
  "a row of units": () => lines(HEADER, ",no.,USD,", ...LINES),
  "blank rows": () => lines(HEADER, "", LINES[0], ",,,", "  ", LINES[1], LINES[2], "", "\x1a"),
  "totals and a footnote": () => CSV + lines("Total,,1299.5,", "", "Source: invented"),
  "a subtotal": () => lines(HEADER, LINES[0], "Subtotal,,1234.5,", LINES[1], LINES[2]),
  "pandas' index": () => eachLine((line, index) => `${index ? index - 1 : ""},${line}`),
  "pandas' index, twice": () => eachLine((line, index) => `${index ? `${index},${index}` : ",Unnamed: 0"},${line}`),
  "R's row names": () => eachLine((line, index) => index ? `"${index}",${line.replace(",,", ",NA,")}` : line),
  "repeated headers": () => lines(HEADER, LINES[0], "Total,,1234.5,", `\ufeff${HEADER}`, LINES[1], HEADER, LINES[2]),
  "a second header in another order": () => lines(HEADER, LINES[0], LINES[1], "Day,Name,Fine,Code", "2024-03-02,Bo,,7"),
  "empty extra fields": () => eachLine((line, index) => index ? `${line},,` : line),
  "an empty column before the index": () => eachLine((line, index) => `,${index || ""},${line}`),
  "a delimiter after every row": () => eachLine((line) => `${line},`),
  "one row quoted whole": () => lines(HEADER, LINES[0], `"${LINES[1]}"`, LINES[2]),
  "every row quoted whole": () => eachLine((line) => `"${line}"`),
  "a JSON array": () => JSON.stringify(ROWS, null, 2),
  "JSON Lines without null keys": () => lines(...jsonLines),
  "JSON below a comment": () => `// exported\n${JSON.stringify(ROWS)}`,
  "JSON with Python's NaN": () => JSON.stringify(ROWS).replaceAll("null", "NaN"),
  "JSON wrapped by an API": () => JSON.stringify({ count: 3, results: ROWS }),
  "JSON arrays under a header": () => JSON.stringify([HEADER.split(","), ...cells]),
  "pandas' JSON": () =>
    JSON.stringify({
      name: { ...column("name") },
      code: { ...column("code") },
      fine: { ...column("fine") },
      day: { ...column("day").map(Number) },
    }),
  "Parquet": () => frame().writeParquet(),
  "an Arrow file": () => frame().writeIPC(),
  "an Arrow stream": () =>
    tableToIPC(
      tableFromArrays({ name: column("name"), code: column("code"), fine: column("fine"), day: column("day") }),
    ),
  "xlsx with a cover and a title": () =>
    workbook({ Cover: [["Fines"]], Data: [["Fines"], [], HEADER.split(","), ...cells] }),
  "gzip in two members": () => Buffer.concat([gzipSync(lines(HEADER, LINES[0])), gzipSync(lines(...LINES.slice(1)))]),
  "zstd": () => zstdCompressSync(CSV),
  "gzipped Parquet": () => gzipSync(frame().writeParquet()),
  "a zip with litter": () =>
    zip({
      "b.json": lines(...jsonLines.slice(1)),
      "a.csv": lines(HEADER, LINES[0]),
      "__MACOSX/._a.csv": "\0\x05",
      "README.txt": "Hello",
    }),
  "a folder of unlike files": () => ({
    "1.csv": lines(HEADER, LINES[0]),
    "2.tsv.gz": gzipSync(lines("DAY\tFine\tCode\tName", "1 Feb 2024\t65\t\tAl")),
    "3.parquet": frame().tail(1).writeParquet(),
  }),
  "Spark's output": () => ({
    "_SUCCESS": "",
    "name=Al/.part-0.csv.crc": "crc\0",
    "name=Al/part-0.csv": "",
    "a/name=Zoë/part-0.csv": lines("code,fine,day", "19,1234.5,2024-01-13"),
    "name=Al/part-1.csv": lines("code,fine,day", '"",65,2024-02-01'),
    "name=Bo/part-0.csv": lines("code,fine,day", "7,,2024-03-02"),
  }),
};

for (const [form, save] of Object.entries(FORMS)) {
  Deno.test(`a table reads the same when saved with or as ${form}`, async () => {
    const { rows, counts } = await read(save(), OPTIONS);
    assert.deepEqual({ rows, counts }, { rows: ROWS, counts: { read: 3, rejected: 0 } });
  });
}

Deno.test("what is skipped is told, with its line", async () => {
  const { notes } = await read(lines("Fines", HEADER, "", ...LINES, "", "Total,,1299.5,"));
  assert.match(notes, /Skipped a line above the header: in.csv line 1\./);
  assert.match(notes, /Skipped a blank row: in.csv line 3 and 1 more\./);
  assert.match(notes, /Skipped a totals row: in.csv line 8\./);
});

Deno.test("a row that only looks like totals or a remark stays when data follows it", async () => {
  const { rows } = await read(lines("firm,sales", "Shell,1", "Total,2", "", "Big Oil,", "#1 Gas,3"));
  assert.deepEqual(rows.map(({ firm }) => firm), ["Shell", "Total", "Big Oil", "#1 Gas"]);
});

Deno.test("answers that happen to be column names are data", async () => {
  assert.equal((await read("yes,no,maybe\nyes,no,no\nx,y,z\n")).rows.length, 2);
});

Deno.test("files that differ in columns give their union, and a limit counts over them", async () => {
  const files = { "a.csv": "Id,Left\n1,x\n", "b.csv": "right,ID\ny,2\nz,3\n" };
  assert.deepEqual((await read(files, { limit: 2 })).rows, [{ Id: 1, Left: "x", right: null }, {
    Id: 2,
    Left: null,
    right: "y",
  }]);
});

Deno.test("odd quoting is understood", async () => {
  const texts = ['"a ""b"", c"', '"two\nlines"', '"say \\"hi\\""', '5" pipe', '"Big" Al', '"he said "no" twice"'];
  const { rows } = await read(lines("text,n", ...texts.map((text) => `${text},1`)));
  assert.deepEqual(rows.map(({ text }) => text), [
    'a "b", c',
    "two\nlines",
    'say "hi"',
    '5" pipe',
    '"Big" Al',
    'he said "no" twice',
  ]);
});

Deno.test("one column is not split at its commas", async () => {
  assert.deepEqual((await read("price\n1,5\n2,25\n")).rows, [{ price: 1.5 }, { price: 2.25 }]);
  assert.deepEqual((await read('name\n"Doe, J"\n"Roe, R"\n')).rows, [{ name: "Doe, J" }, { name: "Roe, R" }]);
});

Deno.test("years can be column names, and row names that are text are data", async () => {
  assert.deepEqual((await read("country,2019,2020\nPeru,1,2\n")).rows, [{ country: "Peru", 2019: 1, 2020: 2 }]);
  assert.deepEqual((await read('"","mpg"\n"Fiat",32\n')).rows, [{ column_1: "Fiat", mpg: 32 }]);
});

Deno.test("nested JSON and Parquet become dotted columns", async () => {
  assert.deepEqual((await read('[{"at":{"lat":1},"tags":["a"]}]')).rows, [{ "at.lat": 1, tags: '["a"]' }]);
  const pl = polars();
  const nested = pl.DataFrame({ lat: [1], tags: [["a"]] }).select(
    pl.struct(["lat"].map((name) => pl.col(name))).alias("at"),
    "tags",
  );
  assert.deepEqual((await read(nested.writeParquet())).rows, [{ "at.lat": 1, tags: ["a"] }]);
  const whole = await read(nested.writeParquet(), { wanted: { at: "struct<lat: float64>" } });
  assert.deepEqual(whole.rows, [{ at: { lat: 1 }, tags: ["a"] }]);
  const field = await read(nested.writeParquet(), { wanted: { "at.lat": "int32" }, others: "drop" });
  assert.deepEqual(field.rows, [{ "at.lat": 1 }]);
});

Deno.test("Parquet's unsigned ids keep their digits", async () => {
  const pl = polars();
  const ids = pl.DataFrame({ id: ["18446744073709551615"] }).select(pl.col("id").cast(pl.UInt64));
  assert.deepEqual((await read(ids.writeParquet())).rows, [{ id: 18446744073709551615n }]);
});

Deno.test("a workbook keeps its times to the second, and --sheet picks among several tables", async () => {
  const times = Array.from({ length: 30 }, (_, second) => new Date(Date.UTC(2024, 0, 1, 12, 0, second)));
  const book = workbook({ Old: [["a", "b"], [1, 2]], New: [["at", "n"], ...times.map((at) => [at, 40.7])] });
  await assert.rejects(read(book), /several sheets: "Old", "New". Choose one with --sheet/);
  assert.deepEqual((await read(book, { sheet: "new" })).rows, times.map((at) => ({ at, n: 40.7 })));
});

Deno.test("an empty sheet that --sheet names is called empty", async () => {
  await assert.rejects(read(workbook({ Full: [["a", "b"], [1, 2]], Blank: [] }), { sheet: "Blank" }), /empty|no rows/);
});

Deno.test("a last row of sums is skipped where it has no label, and noted where it may be data", async () => {
  const body = ["firm;sales;rank", "a;1,1;7", "b;2,2;9", "c;-0,3;8"];
  const skipped = await read(lines(...body, ";3;8"));
  assert.deepEqual([skipped.rows.map(({ firm }) => firm), skipped.counts.read], [["a", "b", "c"], 3]);
  assert.match(skipped.notes, /Skipped a totals row: in.csv line 5\./);

  const labelled = await read(lines(...body, "World;3;8"));
  assert.equal(labelled.rows.length, 4);
  assert.match(labelled.notes, /Kept a last row that may be totals, as its "sales" is a sum: in.csv line 5\./);

  const ordinary = await read(lines(...body, ";3,1;8"));
  assert.deepEqual([ordinary.rows.length, ordinary.notes], [4, ""]);
});

Deno.test("unlabelled totals are found over several batches of rows", async () => {
  for (const count of [BATCH_ROWS, BATCH_ROWS + 5]) {
    const { counts } = await read(`firm,sales\n${"a,2\n".repeat(count)},${2 * count}\n`);
    assert.equal(counts.read, count);
  }
});

Deno.test("R's row names are told from ids before a trailing separator, also when the last columns are empty", async () => {
  const firstOf = async (...text: string[]) => Object.values((await read(lines(...text))).rows[0]);
  assert.deepEqual(await firstOf("firm,sales,a,b", "1,x,5,,", "2,y,6,,", "3,z,7,,"), ["x", 5, null, null]);
  assert.deepEqual(await firstOf("id,firm,sales,a", "1,x,5,,", "2,y,6,,", "3,z,7,,"), [1, "x", 5, null]);
  assert.deepEqual(await firstOf("epoch,loss", "1,5,", "2,6,", "3,7,"), [1, 5]);
});

Deno.test("a row of units may have dashes over columns that are not all numbers", async () => {
  const { rows, notes } = await read(lines("code,firm,sales", "-,,$", "7,x,5", "B2,y,6"));
  assert.equal(rows.length, 2);
  assert.match(notes, /Skipped a row of units/);
});
