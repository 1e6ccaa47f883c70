import assert from "node:assert/strict";
import * as fc from "fast-check";
import { sha256 } from "../../lib/base/hash.ts";
import { Cores } from "../../lib/engine/pool/cores.ts";
import type { Executor } from "../../lib/engine/executor.ts";
import { plan } from "../../lib/engine/plan/plan.ts";
import { runWorkflow } from "../../lib/engine/run/run-workflow.ts";
import { History } from "../../lib/history/history.ts";
import { Sandbox } from "../support/sandbox.ts";

/** Stands in for the workers, so that dozens of runs take seconds. */
function adder(failing: Set<string>, ran: string[]): Executor {
  return {
    async run({ stage, inputs, folder }, report) {
      const [own, above] = [inputs.own, inputs.above].map((input) => input.kind === "json" && JSON.parse(input.json));
      report({ type: "started" });
      await new Promise((wake) => setTimeout(wake, own));
      ran.push(stage);
      if (failing.has(stage)) return { ok: false, error: "planned" };
      const json = String(above.reduce((sum: number, part: number) => sum + part, own) % 3);
      Deno.mkdirSync(folder, { recursive: true });
      Deno.writeTextFileSync(`${folder}/out`, json);
      return { ok: true, outputs: { "": { kind: "value", path: `${folder}/out`, hash: sha256(json), size: 1 } } };
    },
    close: () => Promise.resolve(),
  };
}

const step = fc.array(fc.record({ own: fc.nat(2), fails: fc.nat(7).map((roll) => roll === 7) }), {
  minLength: 8,
  maxLength: 8,
});
const edges = fc.array(fc.array(fc.nat(), { maxLength: 3 }), { minLength: 1, maxLength: 8 });

Deno.test("on random DAGs, plan agrees with the run, results are right, and a failure skips just what is below it", async () => {
  using box = new Sandbox();
  const path = `${import.meta.dirname}/any-dag.ts`;
  let homes = 0;
  const property = fc.asyncProperty(edges, fc.array(step, { minLength: 2, maxLength: 3 }), async (picks, steps) => {
    const home = box.path(`home-${homes++}`);
    for (const settings of steps) {
      const nodes = picks.map((some, id) => ({
        own: settings[id].own,
        needs: id ? some.map((pick) => pick % id) : [],
      }));
      const failing = new Set(nodes.flatMap((_, id) => settings[id].fails ? [`s${id}`] : []));
      const request = { path, params: { nodes }, home, cwd: box.folder, trigger: "manual" } as const;
      const planned = (await plan(request)).stages;
      const ran: string[] = [];
      const id = await runWorkflow(request, { executor: adder(failing, ran) });
      using history = new History(home);
      const run = history.run(id);
      const stages = history.stages(run);
      const expected: (number | null)[] = [];
      for (const [index, { own, needs }] of nodes.entries()) {
        const { name, status } = stages[index];
        const blocked = needs.some((need) => expected[need] === null);
        assert.equal(status === "skipped", blocked);
        assert.equal(ran.filter((one) => one === name).length, status === "ran" || status === "failed" ? 1 : 0);
        if (planned[index].action === "cached") assert.equal(status, "cached");
        if (planned[index].action === "run" && !blocked) assert.notEqual(status, "cached");
        expected.push(
          blocked || status === "failed" ? null : needs.reduce((sum, need) => sum + expected[need]!, own) % 3,
        );
      }
      assert.deepEqual(run.results, expected);
      assert.equal(run.status, expected.includes(null) ? "failed" : "succeeded");
    }
  });
  await fc.assert(property, { seed: 11, numRuns: 25 });
});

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
