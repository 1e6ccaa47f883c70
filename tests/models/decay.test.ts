import assert from "node:assert/strict";
import { Random } from "../../lib/base/random.ts";
import { promotionLimitsSchema } from "../../lib/models/promotion/limits.ts";
import { judge } from "../../lib/models/promotion/judge.ts";
import { openRegistry } from "../../lib/models/registry.ts";
import { TaskRunner } from "../support/task-runner.ts";

/** Nights with made-up scores. The challenger is ahead of the champion by `gap`, and the baseline has 0.5. */
function nights({ home }: TaskRunner, limits = {}, noise = 0.005) {
  const registry = openRegistry(undefined, home);
  let count = 0;
  const night = async (accuracy: number, { rows = 1000, gap = 0 } = {}) => {
    const [test, spread] = [{ accuracy }, { accuracy: noise }];
    const baseline = { name: "a guess", test: { accuracy: 0.5 } };
    const evidence = { baseline, noise: spread, leadNoise: spread, labels: 1 };
    const facts = {
      learner: "tree",
      settings: {},
      label: "y",
      synthetic: false,
      holdout: "",
      cv: test,
      test,
      evidence,
      rows: { train: rows, test: rows / 4 },
    };
    const compared = { rows: 100, ours: test, theirs: { accuracy: accuracy - gap }, noise: spread, gapNoise: spread };
    const trial = () => Promise.resolve({ findings: [], duel: { compared } });
    const { version, verdict } = await registry.submit(
      "m",
      Uint8Array.of(count++),
      facts,
      (champion, champions) => judge(facts, champion, promotionLimitsSchema.parse(limits), trial, champions),
    );
    return { version, ...verdict! };
  };
  return night;
}

Deno.test("small falls are held once they add up, also after a weak start", async () => {
  using box = new TaskRunner();
  const night = nights(box);
  for (const accuracy of [0.7, 0.9, 0.9, 0.9, 0.88, 0.86, 0.84, 0.825]) assert.ok((await night(accuracy)).promoted);
  const { held, reason } = await night(0.81);
  assert.ok(held);
  assert.match(reason, /^accuracy 0\.8100 has sunk step by step from the 0\.9000 of \w+, champion on \d{4}-/);
});

Deno.test("rows that dwindle are held, unless the rules are off", async () => {
  for (const [limits, held] of [[{}, true], [{ maxShrink: 1 }, false]] as const) {
    using box = new TaskRunner();
    const night = nights(box, limits);
    for (const rows of [8000, 4800, 2800]) assert.ok((await night(0.9, { rows })).promoted);
    assert.equal((await night(0.9, { rows: 1600 })).held, held);
  }
});

Deno.test("a world that became harder sets a new mark", async () => {
  using box = new TaskRunner();
  const night = nights(box);
  await night(0.9);
  assert.ok((await night(0.825, { gap: 0.2 })).promoted);
  assert.ok((await night(0.81)).promoted);
});

Deno.test("the luckiest of many champions sets no mark", async () => {
  using box = new TaskRunner();
  const [night, random] = [nights(box, {}, 0.03), new Random(1)];
  await night(0.8);
  for (let count = 0; count < 40; count++) {
    const accuracy = count === 11 ? 0.88 : count === 30 ? 0.73 : 0.77 + 0.06 * random.next();
    const { held, reason } = await night(accuracy);
    assert.equal(held, false, reason);
  }
});
