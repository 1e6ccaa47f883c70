import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Cores } from "../../lib/engine/pool/cores.ts";

Deno.test("jobs never hold more cores than the budget, and every job gets its turn", async () => {
  const jobs = fc.array(fc.record({ wantsAll: fc.boolean(), turns: fc.nat(5) }), { maxLength: 30 });
  const property = fc.asyncProperty(fc.integer({ min: 1, max: 5 }), jobs, async (budget, all) => {
    const cores = new Cores(budget);
    let held = 0;
    await Promise.all(all.map(async ({ wantsAll, turns }) => {
      const granted = await cores.take(wantsAll, new AbortController().signal);
      held += granted;
      assert.ok(granted >= 1 && held <= budget && (wantsAll || granted === 1));
      for (let turn = 0; turn < turns; turn++) await Promise.resolve();
      held -= granted;
      cores.give(granted);
    }));
    assert.equal(await cores.take(true, new AbortController().signal), budget);
  });
  await fc.assert(property, { seed: 3 });
});
