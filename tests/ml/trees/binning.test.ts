import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Binner, edgesOf, MAX_BINS } from "../../../lib/ml/trees/encoding/binning.ts";
import { times } from "./support.ts";

const anyNumber = fc.oneof(fc.double({ noNaN: true }), fc.integer({ min: -50, max: 50 }));

function binsOf(values: number[]) {
  const binner = new Binner(edgesOf(Float64Array.from(values).sort()));
  return values.map((value) => binner.binOf(value));
}

Deno.test("a number's bin is the count of the edges below it", () => {
  const property = fc.property(fc.array(anyNumber, { maxLength: 700, size: "max" }), anyNumber, (values, other) => {
    const edges = edgesOf(Float64Array.from(values).sort());
    const binner = new Binner(edges);
    assert.ok(edges.length < MAX_BINS);
    for (const value of [other, ...values]) {
      assert.equal(binner.binOf(value), edges.filter((edge) => edge < value).length);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

Deno.test("up to 255 values each get their own bin", () => {
  const property = fc.property(fc.array(anyNumber, { maxLength: MAX_BINS, size: "max" }), (values) => {
    assert.equal(new Set(binsOf(values)).size, new Set(values).size);
  });
  fc.assert(property, { seed: 1 });
});

Deno.test("a frequent value has a bin to itself, and leaves the other bins to the rest", () => {
  const bins = binsOf([...times(50_000, () => 0), ...times(5000, (at) => at - 2500.5)]);
  assert.equal(bins.lastIndexOf(bins[0]), 49_999);
  assert.ok(new Set(bins).size > 240);
});

Deno.test("a long thin tail is not all one bin", () => {
  const bins = binsOf([...times(10, (at) => 1000 * (at + 1)), ...times(10_000, (at) => at / 1000)]);
  assert.equal(new Set(bins.slice(0, 10)).size, 10);
});
