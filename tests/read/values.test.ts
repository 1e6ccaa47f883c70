import assert from "node:assert/strict";
import * as fc from "fast-check";
import type { ColumnType } from "../../lib/table/columns.ts";
import { Strings } from "../../lib/table/strings.ts";
import { levelsToNormalize, normalizeCode } from "../../lib/table/text/codes.ts";
import { parseStrings } from "../../lib/table/text/parse.ts";
import { read, readColumn } from "./support.ts";

const as = (x: ColumnType) => ({ wanted: { x } });
const days = (...texts: string[]) => texts.map((text) => new Date(`${text}Z`.replace(/^(.{10})Z/, "$1T00:00Z")));

Deno.test("the usual words for no value are null, unless --missing names others", async () => {
  assert.deepEqual(await readColumn(["NA", " nan ", "NULL", "#DIV/0!", "None", "-"]), [
    null,
    null,
    null,
    null,
    "None",
    "-",
  ]);
  assert.deepEqual(await readColumn(["1", "None", "-"], as("int32")), [1, null, null]);
  assert.deepEqual(await readColumn(["NA", "-9999", "ZA"], { missing: ["-9999"] }), ["NA", null, "ZA"]);
});

Deno.test("codes agree across re-saves, and other text is left alone", async () => {
  const codes = ["0019", "19", "19.0", "19,0", "1.9E1", '=""0019""'];
  assert.deepEqual(await readColumn(codes, { codes: ["x"] }), codes.map(() => "19"));
  assert.deepEqual(await readColumn(["1e+05", "9007199254740993.0", "34,510", "0000"], { codes: ["x"] }), [
    ...["100000", "9007199254740993", "34510", "0"],
  ]);
  const texts = ["0752A", "12E45", "66-42", "04 3", "1.10", "1.28329E+11"];
  assert.deepEqual(await readColumn(texts, { codes: ["x"] }), texts);
});

Deno.test("without the codes option, leading zeros stay", async () => {
  assert.deepEqual(await readColumn(["02134", "10001"]), ["02134", "10001"]);
  assert.deepEqual(await readColumn(["02134"], as("string")), ["02134"]);
});

Deno.test("ids beyond 2^53 stay exact", async () => {
  assert.deepEqual(await readColumn(["9007199254740993", "1.0"]), [9007199254740993n, 1n]);
  assert.deepEqual(await readColumn(["123456789012345678901"]), ["123456789012345678901"]);
  assert.deepEqual((await read('{"id": 9007199254740993}\n{"id": 2}')).rows, [{ id: 9007199254740993n }, { id: 2n }]);
  await assert.rejects(readColumn(["1.28329E+11"], as("int64")), /an id that a spreadsheet has rounded/);
});

Deno.test("numbers are read however they are dressed", async () => {
  const texts = ["1,234.5", "1 234.5", "1'234.5", "(2.5)", "2.5-", "−2.5", "-$2.5", ".5", "12,34,567", "1e3", "-inf"];
  const numbers = [1234.5, 1234.5, 1234.5, -2.5, -2.5, -2.5, -2.5, 0.5, 1234567, 1000, -Infinity];
  assert.deepEqual(await readColumn(texts, as("float64")), numbers);
});

Deno.test("the decimal mark comes from the column, then the file, and is asked for when neither shows it", async () => {
  assert.deepEqual(await readColumn(["1.234", "2,5"], as("float64"), ";"), [1234, 2.5]);
  assert.deepEqual((await read("x;y\n1.234;2,5\n", as("float64"))).rows, [{ x: 1234, y: 2.5 }]);
  assert.deepEqual(await readColumn(["1.234"], as("float64")), [1.234]);
  await assert.rejects(
    readColumn(["7", "1.234"], as("float64"), ";"),
    /in.csv line 3: "1.234" in column "x".*--decimal/,
  );
  assert.deepEqual(await readColumn(["1.234"], { ...as("float64"), decimal: "," }, ";"), [1234]);
  assert.deepEqual((await read('[{"x":1.234}]', { decimal: "," })).rows, [{ x: 1.234 }]);
  await assert.rejects(
    readColumn(["1.5", "2,5"], as("float64")),
    /mixes decimal marks: "1.5" in in.csv line 2 and "2,5"/,
  );
});

Deno.test("the usual spellings of a date agree", async () => {
  const texts = [
    "2015-07-09",
    "2015/7/9",
    "20150709",
    "9 Jul 2015",
    "09-JUL-15",
    "09JUL2015",
    "Thursday, July 9th, 2015",
  ];
  assert.deepEqual(await readColumn(texts, as("date")), days(...texts.map(() => "2015-07-09")));
  const times = ["2015-07-09T13:05:00.000", "2015 Jul 09 01:05:00 PM", "2015-07-09 13:05-04:00", "1436447100000"];
  assert.deepEqual(await readColumn(times, as("timestamp")), days(...times.map(() => "2015-07-09T13:05")));
  assert.deepEqual(await readColumn(["42194.5"], as("timestamp")), days("2015-07-09T12:00"));
  await assert.rejects(readColumn(["2015-02-29"], as("date")), /"2015-02-29", which is not a date/);
});

Deno.test("one late date decides the order of day and month for the whole column", async () => {
  const early = new Array(70_000).fill("01/02/2024");
  assert.deepEqual((await readColumn([...early, "13/02/2024"], { usualDateOrder: "mdy" }))[0], new Date("2024-02-01"));
});

Deno.test("each file has its own date order, and borrows one only if it shows none", async () => {
  const file = (...dates: string[]) => `k,x\n${dates.map((date) => `a,${date}\n`).join("")}`;
  const dates = async (files: Record<string, string>) => (await read(files, as("date"))).rows.map(({ x }) => x);
  const [british, american] = [file("13/01/2024", "01/02/2024"), file("01/13/2024", "01/02/2024")];
  assert.deepEqual(
    await dates({ british, us: american }),
    days("2024-01-13", "2024-02-01", "2024-01-13", "2024-01-02"),
  );
  assert.deepEqual((await dates({ a: file("03/04/2024"), british }))[0], new Date("2024-04-03"));
});

Deno.test("dates that do not show their order need an option", async () => {
  await assert.rejects(readColumn(["06-02-22"], as("date")), /in.csv line 2: "06-02-22" in column "x".*--date-order/);
  await assert.rejects(readColumn(["24-01-13", "24-01-29"], as("date")), /year first or day first/);
  await assert.rejects(readColumn(["13/01/2024", "01/13/2024"], as("date")), /mixes orders of day and month/);
  assert.deepEqual(await readColumn(["06-02-22"], { ...as("date"), usualDateOrder: "mdy" }), days("2022-06-02"));
  assert.deepEqual(await readColumn(["06-02-22"], { usualDateOrder: "mdy", dateOrder: "dmy" }), days("2022-02-06"));
  const { rows, notes } = await read("k,x\na,06-02-22\n");
  assert.equal(rows[0].x, "06-02-22");
  assert.match(notes, /Kept "x" as text.*--date-order/);
});

Deno.test("a column that nobody declared takes the type that all its values fit", async () => {
  const { columns } = await read(
    "n,flag,day,at,version,phone,none\n1,true,2024-01-31,2024-01-31 10:00,1.13.10,+15550100,\n",
  );
  assert.deepEqual(Object.values(columns), ["float64", "bool", "date", "timestamp", "string", "string", "string"]);
});

Deno.test("the fast paths agree with the general ones", () => {
  const numeric = fc.string({ unit: fc.constantFrom(..."00123456789.,- e+E"), minLength: 1, maxLength: 18 });
  fc.assert(
    fc.property(numeric, (text) => {
      const strings = Strings.from([text]);
      if (levelsToNormalize(strings).length === 0) assert.equal(normalizeCode(text), text);
      if (/^-?\d+\.?\d*$/.test(text)) assert.equal(parseStrings(strings, "float64", {}).values[0], Number(text));
    }),
    { seed: 8, numRuns: 3000 },
  );
});
