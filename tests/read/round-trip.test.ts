import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { CHUNK_BYTES } from "../../lib/read/formats/chunks.ts";
import { read } from "./support.ts";

const row = fc.record({
  id: fc.bigInt(0n, 2n ** 63n - 1n),
  text: fc.option(
    fc.string({ unit: fc.constantFrom(...'ab é,;|\t"\n\r\\#'), maxLength: 8 }).map((text) => `x${text}y`),
  ),
  amount: fc.option(fc.integer({ min: -1e9, max: 1e9 }).map((cents) => cents / 100)),
  day: fc.option(fc.integer({ min: 0, max: 30_000 }).map((days) => new Date(days * 86_400_000))),
}, { noNullPrototype: true });

const style = fc.record({
  delimiter: fc.constantFrom(",", ";", "\t", "|"),
  lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
  encoding: fc.constantFrom("utf8", "utf16le", "latin1"),
  locale: fc.constantFrom("en-US", "de-DE", "fr-FR"),
  dates: fc.constantFrom("$1-$2-$3", "$2/$3/$1", "$3.$2.$1"),
  gap: fc.constantFrom("", "NA", "NULL"),
  extras: fc.subarray(["quotes", "index", "title", "blank", "totals", "second header", "trailing delimiter", "gzip"]),
});

type ValueOf<Arbitrary> = Arbitrary extends fc.Arbitrary<infer Value> ? Value : never;

function save(
  rows: ValueOf<typeof row>[],
  { delimiter, lineEnd, encoding, locale, dates, gap, extras }: ValueOf<typeof style>,
) {
  const has = (extra: string) => extras.includes(extra);
  const quoted = (field: string) =>
    has("quotes") || /["\r\n]/.test(field) || field.includes(delimiter) ? `"${field.replaceAll('"', '""')}"` : field;
  const line = (index: string, fields: (string | null | undefined)[]) =>
    [...has("index") ? [index] : [], ...fields, ...has("trailing delimiter") ? [""] : []]
      .map((field) => quoted(field ?? gap)).join(delimiter);
  const header = line("", ["ID", "Text", "Amount", "Day"]);
  const body = rows.map(({ id, text, amount, day }, index) =>
    line(String(index), [
      String(id),
      text,
      amount?.toLocaleString(locale, { minimumFractionDigits: 2 }).replaceAll("\u202f", "\u00a0"),
      day?.toISOString().replace(/(\d+)-(\d+)-(\d+)T.*/, dates),
    ])
  );
  body.splice(1, 0, ...has("blank") ? [""] : [], ...has("second header") ? [header] : []);
  const lines = [...has("title") ? ["Monthly report", ""] : [], header, ...body];
  if (has("totals")) lines.push(line("", ["Total", "", "12", ""]));
  const bytes = Buffer.from(lines.join(lineEnd), encoding);
  return has("gzip") ? gzipSync(bytes) : bytes;
}

Deno.test("any rows, saved in any mix of ways, read back the same", async () => {
  const wanted = { id: "int64", text: "string", amount: "float64", day: "date" } as const;
  const property = fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 12 }), style, async (rows, how) => {
    const result = await read(save(rows, how), { wanted, usualDateOrder: "mdy" });
    assert.deepEqual([result.rows, result.rejects], [rows, []]);
  });
  await fc.assert(property, { seed: 8, numRuns: 100 });
});

Deno.test("a row reads the same wherever a chunk of the file ends in it", async () => {
  const tricky = '"é""\r\n€",1\r\n';
  for (let shift = 0; shift <= Buffer.byteLength(tricky); shift++) {
    const start = "text,n\r\na,1\r\nb,1\r\n";
    const filler = `${"x".repeat(CHUNK_BYTES - shift - start.length - 4)},1\r\n`;
    const { rows, rejects } = await read(`${start}${filler}${tricky}cut`);
    assert.deepEqual([rows[3].text, rejects[0].line], ['é"\r\n€', 7]);
  }
});

Deno.test("texts that look alike to the kernel stay apart", async () => {
  const texts = [
    "a",
    '"a"',
    'a"b',
    'a""b',
    "a\0",
    "\0",
    "12345678",
    "123456789",
    "é",
    ...[31, 32, 33, 64, 65].flatMap((size) => [0, 8, 20, size - 1].map((at) => `${"x".repeat(at)}y`.padEnd(size, "x"))),
  ];
  const cell = fc.tuple(fc.option(fc.constantFrom(...texts)), fc.boolean());
  const property = fc.asyncProperty(fc.array(cell, { minLength: 1, maxLength: 1500, size: "max" }), async (cells) => {
    const fields = cells.map(([text, isQuoted]) =>
      isQuoted || text?.startsWith('"') ? `"${text?.replaceAll('"', '""') ?? ""}"` : text ?? ""
    );
    const { rows } = await read(["k,x,z", ...fields.map((field) => `k,${field},z`)].join("\n"), { literal: true });
    assert.deepEqual(rows.map(({ x }) => x), cells.map(([text]) => text));
  });
  await fc.assert(property, { seed: 9, numRuns: 15 });
});

Deno.test("a batch may have a text for each row, or for all but one", async () => {
  const lines = Array.from({ length: 65_537 }, (_, row) => `a${row},${row === 9 ? "" : `b${row}`},c${row % 40_000}`);
  const { rows } = await read(["a,b,c", ...lines].join("\n"));
  assert.deepEqual(rows.map(({ a, b, c }) => [a, b, c].join()), lines);
});

Deno.test("a blank line of a literal file with one column is a null in its place", async () => {
  assert.deepEqual((await read("x\na\n\nb\n", { literal: true })).rows, [{ x: "a" }, { x: null }, { x: "b" }]);
});
