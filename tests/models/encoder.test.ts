import assert from "node:assert/strict";
import * as fc from "fast-check";
import { columnOf } from "../../lib/ml/training.ts";
import type { RawColumn } from "../../lib/models/encoding/cells.ts";
import { ColumnEncoder, learnEncoder, learnFeature } from "../../lib/models/encoding/encoder.ts";
import { LabelReader, learnClasses } from "../../lib/models/encoding/label.ts";
import { categoryKey } from "../../lib/models/encoding/values.ts";
import type { Reading } from "../../lib/models/schema.ts";

function encoded(reading: Reading, cells: RawColumn, rows: number, learnFrom: RawColumn = cells) {
  const encoder = learnEncoder({ name: "x", column: "x", reading }, [learnFrom]);
  return [...columnOf(new ColumnEncoder(encoder, "mdy").encode(rows, [cells]))];
}

Deno.test("a missing category has code 0, and an unseen one the code after the last", () => {
  assert.deepEqual(encoded("category", ["a", "B", null, "nan", "z"], 5, ["b", "A"]), [1, 2, 0, 0, 3]);
});

Deno.test("the unseen code fits its array at every width", () => {
  for (const count of [254, 255, 256, 65_534, 65_535]) {
    const known = Array.from({ length: count }, (_, at) => String(at + 1));
    assert.deepEqual(encoded("category", ["unseen"], 1, known), [count + 1]);
  }
});

Deno.test("levels that no row uses are not learned", () => {
  const column = { codes: [1, -1, 1], levels: ["held out", "seen"] };
  const spec = { name: "x", column: "x", reading: "category" } as const;
  assert.deepEqual(learnEncoder(spec, [column]), { ...spec, categories: ["SEEN"] });
});

Deno.test("clock times become minutes of the day, and impossible ones are missing", () => {
  const cells = [
    "0752A",
    "0011A",
    "1211A",
    "1211P",
    "7:52 pm",
    "19:52:30",
    "2016-07-10 19:52:00",
    "2752P",
    "0760A",
    "x",
  ];
  assert.deepEqual(encoded("time", cells, 10), [472, 11, 11, 731, 1192, 1192, 1192, NaN, NaN, NaN]);
});

Deno.test("dates give the same features as text and as moments, before 1970 too", () => {
  const texts = ["12/28/1969", "02/29/2024", ""];
  const moments = { moments: Float64Array.of(Date.UTC(1969, 11, 28, 13), Date.UTC(2024, 1, 29), NaN) };
  const expected = { date: [-4, 19_782, NaN], weekday: [7, 4, 0], month: [12, 2, 0] };
  for (const reading of ["date", "weekday", "month"] as const) {
    assert.deepEqual(encoded(reading, texts, 3), expected[reading]);
    assert.deepEqual(encoded(reading, moments, 3), expected[reading]);
  }
});

Deno.test("booleans are read in their usual spellings", () => {
  assert.deepEqual(encoded("boolean", [true, "Yes", "1.0", "f", 0, "constructor"], 6), [1, 1, 1, 0, 0, NaN]);
});

Deno.test("a class keeps its spelling, and NA is a class only where a table has it", () => {
  assert.deepEqual(learnClasses(["Spam", "spam ", "ham", "NA", null]), ["Spam", "ham"]);
  const classes = learnClasses({ codes: [0, 1, -1], levels: ["NA", "EU"] });
  assert.deepEqual(new LabelReader({ kind: "class", column: "x", classes }).truth(["eu", "NA", "null"]), [
    "EU",
    "NA",
    null,
  ]);
});

Deno.test("a word of a text is a category, whatever short words and marks surround it", () => {
  const codesOf = (word: number) => {
    const encoder = learnEncoder({ name: "w", column: "s", reading: "category", word }, [[
      "Utica Ave",
      "W 96th St at Broadway",
    ]]);
    const feature = new ColumnEncoder(encoder).encode(3, [["NB UTICA AVE @ BROADWAY", "e96 st", "Main"]]);
    return feature.kind === "category" && [...feature.codes];
  };
  assert.deepEqual([codesOf(0), codesOf(1)], [[2, 1, 3], [1, 0, 0]]);
});

Deno.test("a key is the same with and without the padding that sends it down the slow path", () => {
  const piece = fc.constantFrom(...'a Z 0 7 . , - + e E = " N / A NULL #N/A'.split(" "), " ");
  const texts = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(""));
  fc.assert(fc.property(texts, (text) => categoryKey(text) === categoryKey(` ${text}`)), { seed: 1, numRuns: 5000 });
});

Deno.test("learning and encoding in one pass gives what the two give in turn", () => {
  const parts = [["b street", "NA", null, "A  Road"], { codes: [1, -1, 1], levels: ["unused", "a road"] }];
  for (const word of [undefined, 0]) {
    const spec = { name: "x", column: "x", reading: "category", word } as const;
    const encoder = learnEncoder(spec, parts);
    assert.deepEqual(learnFeature(spec, 7, parts), { encoder, feature: new ColumnEncoder(encoder).encode(7, parts) });
  }
});
