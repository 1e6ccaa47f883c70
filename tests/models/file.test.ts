import assert from "node:assert/strict";
import * as fc from "fast-check";
import { decodeModelFile, encodeModelFile } from "../../lib/models/file.ts";

const schema = { label: { kind: "number" as const, column: "prix é" }, encoders: [], header: ["prix é"] };
const file = encodeModelFile({ schema, state: { kind: "k", settings: {}, arrays: { a: Float64Array.of(1, 2) } } });

Deno.test("any arrays come back bit for bit, wherever the file lies in memory", () => {
  const array = fc.oneof(fc.uint8Array(), fc.uint16Array(), fc.int32Array(), fc.float32Array(), fc.float64Array());
  fc.assert(
    fc.property(fc.array(array), fc.string(), (arrays, text) => {
      const named = Object.fromEntries(arrays.map((values, at) => [`a${at}`, values.subarray(1)]));
      const contents = { schema, state: { kind: "k", settings: { text }, arrays: named } };
      const unaligned = Uint8Array.of(0, ...encodeModelFile(contents)).subarray(1);
      assert.deepEqual(decodeModelFile(unaligned, "x"), contents);
    }),
    { seed: 1, numRuns: 50 },
  );
});

Deno.test("a file cut anywhere is refused in words", () => {
  for (let length = 0; length < file.length; length++) {
    assert.throws(
      () => decodeModelFile(file.subarray(0, length), "m"),
      /m is (not a Quiver model|damaged or cut short)/,
    );
  }
});

Deno.test("a newer format is refused", () => {
  assert.throws(() => decodeModelFile(file.with(8, 3), "m"), /format version 3.*Upgrade Quiver/);
});

Deno.test("only a model that a reader of format 1 would misread has format 2", () => {
  const state = { kind: "k", settings: {}, arrays: {} };
  const labels = [
    schema.label,
    { ...schema.label, decimal: "," as const },
    { kind: "class" as const, column: "y", classes: ["a", "b"], threshold: 0.2 },
  ];
  assert.deepEqual(labels.map((label) => encodeModelFile({ schema: { ...schema, label }, state })[8]), [1, 2, 2]);
});
