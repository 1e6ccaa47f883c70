import assert from "node:assert/strict";
import { sizesFor } from "../../../tasks/activity/sizes.ts";

Deno.test("large data gets the full defaults, small data smaller ones, and a given size is kept", () => {
  const large = { trainingRows: 100_000, minLeaf: 1000, minBatch: 2000, maxBatch: 4000, rate: 0 };
  assert.deepEqual([sizesFor(700_000, {}), sizesFor(13e6, {})], [large, large]);
  assert.deepEqual(sizesFor(7000, {}), { trainingRows: 5000, minLeaf: 2, minBatch: 43, maxBatch: 86, rate: 0 });
  assert.deepEqual(sizesFor(2, {}), { trainingRows: 5000, minLeaf: 1, minBatch: 1, maxBatch: 2, rate: 0 });
  assert.deepEqual(sizesFor(700_000, { maxBatch: 50, rate: 9 }), { ...large, minBatch: 50, maxBatch: 50, rate: 9 });
});
