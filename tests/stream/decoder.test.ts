import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { parseKeepingLongIntegers } from "../../lib/base/json.ts";
import { MessageDecoder } from "../../lib/stream/decode/decoder.ts";
import { FieldPlaces, fieldsOf, type MessageLayout } from "../../lib/stream/decode/fields.ts";
import { JsonScanner } from "../../lib/stream/decode/json-scanner.ts";
import { jsonMessages } from "../../lib/stream/json-messages.ts";
import { frameOf } from "../../lib/table/frame.ts";
import { messageOf } from "./suite.ts";

const LAYOUT = {
  features: ["Plate Type", "x"],
  label: "County",
  id: "Id",
  aliases: { County: ["borough"] },
  header: ["Id", "Plate Type", "unused", "x", "County"],
};

function decode(values: (string | Uint8Array)[], changes: Partial<MessageLayout> = {}) {
  const messages = values.map((value, offset) => messageOf(value, offset, `key${offset}`));
  return new MessageDecoder({ ...LAYOUT, ...changes }).decode(messages);
}

Deno.test("JSON and comma-separated messages, in any spelling of the names, fill the same columns", () => {
  const { columns, ids, deadLetters } = decode([
    '{"Id": 7, "Plate Type": "PAS", "x": 1.5, "County": "K", "extra": {"nested": 1}}',
    '\ufeff{"plate_type": "COM", "BOROUGH": "Q"}\r\n',
    '9,"a, ""b""",,2,NY,,\r',
    '{"id": 12345678901234567891, "x": null}',
  ]);
  assert.deepEqual(deadLetters, []);
  assert.deepEqual(columns["Plate Type"], ["PAS", "COM", 'a, "b"', null]);
  assert.deepEqual([columns.x, columns.County], [[1.5, null, "2", null], ["K", "Q", "NY", null]]);
  assert.deepEqual(ids, ["7", "key1", "9", "12345678901234567891"]);
});

Deno.test("a malformed message is a dead letter with its reason, and leaves nothing in the next row", () => {
  const cases = [
    ["", /empty/],
    ['{"x": 1', /invalid JSON/],
    ["[1, 2]", /JSON array/],
    ['{"Id": 1, "County": "K"}', /none of the model's columns/],
    ["1,2,3", /3 comma-separated fields where 5 are expected/],
    ["1,2,3,4,5,6", /6 comma-separated fields/],
    ['1,"open,3,4,5', /quote is not closed/],
    ["id,plate_type,unused,x,county", /header line/],
    ['{"County": "K", "x": [1]}', /"x" holds a list or object/],
  ] as const;
  const { columns, deadLetters } = decode([...cases.map(([value]) => value), '{"x": 3}']);
  assert.deepEqual(deadLetters.map(({ message }) => message.offset), [...cases.keys()]);
  cases.forEach(([, reason], at) => assert.match(deadLetters[at].reason, reason));
  assert.deepEqual([columns.x, columns.County], [[3], [null]]);
});

Deno.test("a column that must be a number refuses text and gaps", () => {
  const { columns, deadLetters } = decode(['{"x": " 2.5"}', '{"x": "up"}', '{"Plate Type": "a"}', "1,a,,,K"], {
    numbers: ["x"],
  });
  assert.deepEqual(columns.x, [2.5]);
  assert.deepEqual(deadLetters.map(({ reason }) => reason.split("not ")[1]), ['"up"', "null", '""']);
});

Deno.test("columns that differ only in punctuation stay apart when the training data had both", () => {
  const { columns } = decode(['{"x %": 1, "x": 2}'], { header: ["x %", "x"] });
  assert.deepEqual(columns.x, [2]);
});

Deno.test("any text is either accepted or a dead letter, and quoted fields come back as they were", () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.string(), fc.json(), fc.stringMatching(/^[",a ]*$/))), (values) => {
      const { accepted, deadLetters, columns } = decode(values);
      assert.equal(accepted.length + deadLetters.length, values.length);
      assert.equal(columns.x.length, accepted.length);
      const fields = [...values, ""];
      assert.deepEqual(fieldsOf(fields.map((field) => `"${field.replaceAll('"', '""')}"`).join(",")), fields);
    }),
    { seed: 1 },
  );
});

Deno.test("rows become JSON that loses no digit, keyed by their id", () => {
  const frame = frameOf(new Map(), 2).with({
    id: new BigInt64Array([9007199254740993n, 5n]),
    'a "b"': ["x\n", null],
    seen: [new Date("2024-02-03T04:05:06Z"), null],
    paid: [true, false],
    fine: new Float64Array([0.1, NaN]),
  });
  assert.deepEqual(jsonMessages(frame, "id").map(({ key, value }) => [key, JSON.parse(value)]), [
    ["9007199254740993", {
      id: "9007199254740993",
      'a "b"': "x\n",
      seen: "2024-02-03T04:05:06",
      paid: true,
      fine: 0.1,
    }],
    ["5", { id: 5, paid: false }],
  ]);
});

Deno.test("a comma-separated message is read exactly when its quotes follow RFC 4180", () => {
  const field = /(?: *"(?:[^"]|"")*" *|(?! *")[^,]*)/.source;
  const line = new RegExp(`^${field}(?:,${field})*$`);
  const text = fc.string({ unit: fc.constantFrom('"', '"', ",", "a", " ", "\\", "\n"), maxLength: 12 });
  fc.assert(fc.property(text, (text) => (fieldsOf(text) !== undefined) === line.test(text)), {
    seed: 1,
    numRuns: 5000,
  });
  // A file's reader forgives these.
  const { deadLetters } = decode(['1,"Big" Al,3,4,5', '1,"a\\"b",3,4,5', '1,"a"b",3,4,5', '1,5" nail,3,4,5']);
  assert.deepEqual(deadLetters.map(({ message }) => message.offset), [0, 1, 2]);
});

Deno.test("the JSON scanner reads flat objects itself, and whatever it reads, it reads as JSON.parse does", () => {
  const places = new FieldPlaces({ features: ["a", "long name", "é"], label: "label", header: [] });
  const scanner = new JsonScanner(places);
  const scan = (text: string) => {
    // Between two others, which would complete it if it ran over.
    const { columns, unread } = scanner.scan(['{"a":"', text, '"}'].map((each) => Buffer.from(each)));
    return unread.includes(1) ? undefined : columns.map((column) => column.at(1));
  };
  const parsed = (text: string) =>
    places.names.map((name) => (parseKeepingLongIntegers(text) as Record<string, unknown>)[name] ?? null);
  const texts = [fc.string({ unit: "grapheme" }), fc.string({ unit: "binary-ascii", maxLength: 40 })];
  const decimal = fc.tuple(fc.maxSafeInteger(), fc.nat(16), fc.nat(16))
    .map(([digits, length, places]) => Number(`${digits % 10 ** length}e-${places}`));
  const cell = fc.oneof(...texts, fc.double(), fc.maxSafeInteger(), decimal, fc.boolean());
  const others = fc.dictionary(fc.constantFrom("long name", "é", "label", "other", "", 'q"'), fc.option(cell));
  const record = fc.tuple(others, cell, fc.constantFrom(0, 1)).map(([others, a, indent]) =>
    JSON.stringify({ ...others, a }, null, indent)
  );
  const edit = fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom(...'"\\,:{}[] \t\x01-+.eE019nug\0', "", ',"a":1'));
  fc.assert(
    fc.property(record, edit, (text, [place, removed, added]) => {
      assert.deepEqual(scan(text), parsed(text));
      const at = place % (text.length + 1);
      const edited = (text.slice(0, at) + added + text.slice(at + removed)).toWellFormed();
      const cells = scan(edited);
      const isExact = (name: string) => places.of(name) < 0 || places.names.includes(name);
      if (cells && Object.keys(JSON.parse(edited)).every(isExact)) assert.deepEqual(cells, parsed(edited));
    }),
    { seed: 1, numRuns: 4000 },
  );
});

Deno.test("a binary value is named as what it is, and text in another encoding is still read", () => {
  const cases = [
    [gzipSync("1,a,,2,K"), /gzip data/],
    [Buffer.from('Obj\x01,"a,b,c,d', "latin1"), /Avro container/],
    [Buffer.from("\ufeff1,a,,2,K", "utf16le"), /UTF-16/],
    [Buffer.from('{"x": 1}', "utf16le"), /UTF-16/],
    [Buffer.from('\x08\x96\x01,a,"', "latin1"), /binary data, such as Protobuf/],
    [Buffer.from("81a178c3", "hex"), /not UTF-8 text/],
    [Buffer.from('\0\0\0\0\x07\x06,"a', "latin1"), /Confluent's framing, with schema 7.*--schema-registry/],
  ] as const;
  const readable = [Buffer.from("1,caf\xe9,,2,K", "latin1"), "2,a\x1b,,2,K", '\0\0\0\0\x22{"x": 5, "Id": 3}'];
  const { deadLetters, ids } = decode([...cases.map(([bytes]) => bytes), ...readable]);
  cases.forEach(([, reason], at) => assert.match(deadLetters[at].reason, reason));
  assert.deepEqual(ids, ["1", "2", "3"]);
});

Deno.test("codes say what the cells do, batch after batch, and a level never changes", () => {
  const decoder = new MessageDecoder(LAYOUT);
  const first = decoder.decode([messageOf('{"x": "kept"}')]).coded.x!;
  const lists = new Set<readonly string[]>();
  for (let batch = 0; batch < 12; batch++) {
    // Mostly new and long texts, so that the column starts afresh on the way.
    const cells = Array.from({ length: 5000 }, (_, row) => {
      const odd = [null, "", 'q"', "é", "long".repeat(20)][row % 100];
      return odd !== undefined ? odd : row % 4 === 0 ? `old ${row}` : `${batch} ${row}`.padEnd(400);
    });
    const values = cells.flatMap((x, row) => [
      ...row % 999 ? [] : ['{"x": "dead", '],
      JSON.stringify({ x, nested: row % 51 ? undefined : [] }),
    ]);
    const { columns, coded } = decoder.decode(values.map((value) => messageOf(value)));
    assert.deepEqual([columns.x, Array.from(coded.x!.codes, (code) => coded.x!.levels[code] ?? null)], [cells, cells]);
    lists.add(coded.x!.levels);
  }
  assert.equal(lists.size, 2);
  assert.equal(first.levels[first.codes[0]], "kept");
  assert.equal(decoder.decode(['{"x": "1"}', '{"x": 1}'].map((value) => messageOf(value))).coded.x, undefined);
});

Deno.test("texts that differ anywhere stay apart, and a message of any size is read", () => {
  const long = ["Aa", "BB"].flatMap((part) => [`a long text ${part}`, `a long ${part} text`, part.repeat(2 ** 20)]);
  const texts = ["", "a", "aa", "1234567", "12345678", "02345678", "012345678", "112345678", ...long];
  const { columns } = decode([...texts, ...texts].map((x) => JSON.stringify({ x })));
  assert.deepEqual(columns.x, [...texts, ...texts]);
});

Deno.test("a sender whose names never repeat is read all the same", () => {
  const decoder = new MessageDecoder(LAYOUT);
  for (let batch = 0; batch < 5; batch++) {
    const values = Array.from({ length: 5000 }, (_, x) => JSON.stringify({ [`n${batch}-${x}`]: 1, x, Id: x + 0.5 }));
    const { columns, ids } = decoder.decode(values.map((value) => messageOf(value)));
    assert.deepEqual([columns.x, ids], [[...values.keys()], values.map((_, x) => `${x}.5`)]);
  }
});

Deno.test("a whole number that a double would round keeps its digits in any column, and others stay numbers", () => {
  const long = ["9007199254740993", "-12345678901234567891"];
  const others = ["9007199254740991", "1e21", "12345678901234567891.5", "0.30000000000000004"];
  // The scanner leaves a nested message to JSON.parse.
  for (const rest of ["", ', "nested": []']) {
    const values = [...long, ...others].map((number) => `{"x": ${number}, "County": ${number}${rest}}`);
    const cells = [...long, ...others.map(Number)];
    const { columns } = decode(values);
    assert.deepEqual([columns.x, columns.County], [cells, cells]);
    assert.deepEqual(decode(values, { numbers: ["x"] }).columns.x, cells.map(Number));
  }
});
