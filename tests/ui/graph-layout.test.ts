import assert from "node:assert/strict";
import * as fc from "fast-check";
import { layOut, NODE_HEIGHT } from "../../ui/run/graph-layout.ts";
import { fitLabel } from "../../ui/run/label-width.ts";

const stagesOf = (needs: number[][], nameOf = (n: number) => `s${n}`) =>
  needs.map((own, position) => ({ name: nameOf(position), position, needs: own.map(nameOf), status: "ran" as const }));

Deno.test("in any DAG, nodes do not overlap, and each stage is to the right of all that it needs", () => {
  const dags = fc.array(fc.array(fc.nat(), { maxLength: 3 }), { minLength: 1, maxLength: 12 })
    .map((picks) => picks.map((own, stage) => stage === 0 ? [] : own.map((pick) => pick % stage)));
  fc.assert(
    fc.property(dags, (needs) => {
      const { nodes } = layOut(stagesOf(needs))!;
      for (const [stage, a] of nodes.entries()) {
        for (const need of needs[stage]) assert.ok(nodes[need].x < a.x);
        for (const b of nodes.slice(0, stage)) {
          assert.ok(Math.abs(a.x - b.x) >= (a.width + b.width) / 2 || Math.abs(a.y - b.y) >= NODE_HEIGHT);
        }
      }
    }),
    { seed: 1, numRuns: 30 },
  );
});

Deno.test("folding may close a loop, and stages that cannot be folded are not drawn", () => {
  const chain = Array.from({ length: 200 }, (_, n) => n === 0 ? [] : [n - 1]);
  const folded = layOut(stagesOf(chain, (n) => `${n % 2 ? "test" : "train"}-${n}`))!;
  assert.deepEqual([folded.nodes.map(({ name }) => name), folded.edges.length], [["train-#", "test-#"], 2]);
  assert.equal(layOut(stagesOf(chain, (n) => "x".repeat(n + 1))), undefined);
});

Deno.test("a long name keeps both its ends, and wide letters get a wider box", () => {
  assert.match(fitLabel(`download-${"and-".repeat(40)}march`).text, /^download-.*….*-march$/);
  assert.equal(fitLabel("cross-validate").text, "cross-validate");
  const { nodes } = layOut(stagesOf([[], [], []], (n) => "iW顧"[n].repeat(14)))!;
  assert.deepEqual(nodes.map(({ width }) => width > 28 + 14 * 13), [false, true, true]);
});
