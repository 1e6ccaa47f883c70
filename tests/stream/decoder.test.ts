import assert from "node:assert/strict";
import * as fc from "fast-check";
import { splitFields } from "../../lib/stream/comma-separated.ts";
import { MessageDecoder, type MessageLayout } from "../../lib/stream/decoder.ts";
import { jsonMessages } from "../../lib/stream/json-messages.ts";
import { frameOf } from "../../lib/table/frame.ts";

const LAYOUT = {
  features: ["Plate Type", "x"],
  label: "County",
  id: "Id",
  aliases: { County: ["borough"] },
  header: ["Id", "Plate Type", "unused", "x", "County"],
};

function decode(values: string[], changes: Partial<MessageLayout> = {}) {
  const messages = values.map((value, offset) => ({ partition: 0, offset, timestamp: 0, key: `key${offset}`, value }));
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
      assert.deepEqual(splitFields(fields.map((field) => `"${field.replaceAll('"', '""')}"`).join(",")), fields);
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
