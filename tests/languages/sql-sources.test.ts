import assert from "node:assert/strict";
import { source, table } from "quiver";
import { sql } from "quiver/tasks";
import { testTask } from "quiver/testing";
import { Sandbox } from "../support/sandbox.ts";

const asText = sql({ inputs: { src: source() }, output: table(), query: "select columns(*)::varchar from src" });

async function lastRowOf(name: string, text: string) {
  using box = new Sandbox();
  const { output, notes } = await testTask(asText, { src: box.write(name, text) });
  return { row: output.at(-1), kept: notes.map((note) => /Column "(\w+)" stays text/.exec(note)?.[1]) };
}

Deno.test("a source's column stays text, with a note, where DuckDB's type would change it", async () => {
  const changed = {
    card: "12345678901234567891",
    code: "0x1F",
    nanos: "2024-01-01 10:00:00.123456789",
    clock: "10:00:00.000000001",
    day: "01/02/2024",
    moment: "01/02/2024 10:00:00",
    version: "10.11.12",
    short: "01/02/24",
  };
  for (const [name, cell] of Object.entries(changed)) {
    assert.deepEqual(await lastRowOf("a.csv", `n,${name}\n1,${cell}\n`), {
      row: { n: "1", [name]: cell },
      kept: [name],
    });
  }
  assert.deepEqual(await lastRowOf("a.jsonl", '{"id":1.5}\n{"id":9007199254740993,"day":"01-02-2024","l":[1]}\n'), {
    row: { id: "9007199254740993", day: "01-02-2024", l: "[1]" },
    kept: ["id", "day"],
  });
});

Deno.test("what only looks like such a column keeps its type", async () => {
  const cells = [
    ["1e300", "1e+300"],
    ["0.12345678901234568", "0.12345678901234568"],
    ["100000000000000000000", "1e+20"],
    ["9007199254740993", "9007199254740993"],
    ["0", "0"],
    ["13/02/2024", "2024-02-13"],
    ["02/13/2024", "2024-02-13"],
    ["01.02.2024", "2024-02-01"],
    ["2024-01-02T10:00:00.123456000", "2024-01-02 10:00:00.123456"],
    ["2024-01-02T10:00:00+02:00", "2024-01-02 08:00:00+00"],
    ["12:30", "12:30:00"],
  ];
  for (const [cell, typed] of cells) {
    assert.deepEqual(await lastRowOf("a.csv", `n,v\n1,\n1,${cell}\n`), { row: { n: "1", v: typed }, kept: [] });
  }
  assert.deepEqual(await lastRowOf("a.json", "[1.5, 2.5]"), { row: { json: "2.5" }, kept: [] });
});

Deno.test("a late offset is not dropped from a time", async () => {
  const text = `n,at\n${"1,2024-01-01 10:00:00\n".repeat(30_000)}1,2024-01-01 10:00:00+02\n`;
  assert.deepEqual(await lastRowOf("a.csv", text), { row: { n: "1", at: "2024-01-01 10:00:00+02" }, kept: ["at"] });
});

Deno.test("rows of different lengths do not become one column", async () => {
  using box = new Sandbox();
  box.write("days/1.csv", "a,b\n1,2\n");
  for (const src of [box.write("days/2.csv", "a,b\n1,2\n3,4,5\n6,7\n"), box.path("days")]) {
    const { output, notes, warnings } = await testTask(asText, { src });
    assert.deepEqual(Object.keys(output[0]), ["a", "b"]);
    assert.match([...notes, ...warnings].join(), /2\.csv line 3: too many fields/);
  }
  assert.deepEqual((await lastRowOf("a.csv", '"Last, first"\n"Doe, J"\n')).row, { "Last, first": "Doe, J" });
});
