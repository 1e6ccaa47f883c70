import assert from "node:assert/strict";
import * as fc from "fast-check";
import { sleep } from "../../lib/base/time/sleep.ts";
import { microBatches } from "../../lib/stream/batches.ts";
import { Latencies } from "../../lib/stream/latencies.ts";
import { paced } from "../../lib/stream/pace.ts";
import { drain, messageOf } from "./suite.ts";

function feedOf(sizes: number[], { endless = false } = {}) {
  let offset = 0;
  const polls = sizes.map((length) => Array.from({ length }, () => messageOf("", offset++)));
  return {
    poll: async (waitMs: number) => polls.shift() ?? (endless ? await sleep(waitMs).then(() => []) : undefined),
  };
}

Deno.test("batches keep every message in order, and all but the last keep to the limits", async () => {
  const size = fc.integer({ min: 1, max: 12 });
  await fc.assert(
    fc.asyncProperty(fc.array(fc.nat(30)), size, size, async (sizes, min, max) => {
      const limits = { min, max, waitMs: Infinity };
      const batches = await Array.fromAsync(microBatches(feedOf(sizes), limits, new AbortController().signal));
      assert.deepEqual(batches.flat().map(({ offset }) => offset), [...Array(sizes.reduce((a, b) => a + b, 0)).keys()]);
      assert.ok(batches.every(({ length }) => length > 0 && length <= max));
      assert.ok(batches.slice(0, -1).every(({ length }) => length >= Math.min(min, max)));
    }),
    { seed: 1 },
  );
});

Deno.test("a batch that stays too small goes out after the longest wait, and a signal ends the batches", async () => {
  const stop = new AbortController();
  const startedAt = performance.now();
  const sizes = [];
  for await (const batch of microBatches(feedOf([2], { endless: true }), { min: 9, max: 9, waitMs: 40 }, stop.signal)) {
    assert.ok(performance.now() - startedAt >= 40);
    sizes.push(batch.length);
    stop.abort();
  }
  assert.deepEqual(sizes, [2]);
});

Deno.test("a paced feed gives everything, and no faster than its rate", async () => {
  const startedAt = performance.now();
  const messages = await drain(paced(feedOf([30, 0, 70]), 1000));
  assert.deepEqual(messages.map(({ offset }) => offset), [...Array(100).keys()]);
  assert.ok(performance.now() - startedAt >= 99);
});

Deno.test("latency percentiles are at most 2% above the exact ones", () => {
  const latencies = new Latencies();
  assert.equal(latencies.percentile(0.99), null);
  for (let ms = 1; ms <= 1000; ms++) latencies.add(ms);
  for (const share of [0.5, 0.99, 1]) {
    const ratio = latencies.percentile(share)! / (1000 * share);
    assert.ok(ratio >= 1 && ratio <= 1.02, `${share}: ${ratio}`);
  }
});
