import assert from "node:assert/strict";
import { removeIfPresent, statIfPresent } from "../../lib/base/files.ts";
import { Random } from "../../lib/base/random.ts";
import { Sandbox } from "../support/sandbox.ts";
import { PARAMS, randomProject, SPELLING } from "./random-project.ts";
import type { Digits } from "./random-reads.ts";

// For a longer run: QUIVER_TEST_DAGS=100, and QUIVER_TEST_SEED for other ones. Fewer rounds make more edits in each.
const DAGS = Number(Deno.env.get("QUIVER_TEST_DAGS") ?? 2);
const FIRST_SEED = Number(Deno.env.get("QUIVER_TEST_SEED") ?? 1);
const ROUNDS = Number(Deno.env.get("QUIVER_TEST_ROUNDS") ?? 4);

/** Most edits change one digit, so with its time set back a file looks untouched. */
function writeKeepingTimes(box: Sandbox, files: Record<string, string | undefined>) {
  for (const [name, text] of Object.entries(files)) {
    if (text === undefined) {
      removeIfPresent(box.path(name));
      continue;
    }
    const before = statIfPresent(box.path(name));
    if (before && box.read(name) === text) continue;
    box.write(name, text);
    Deno.utimeSync(box.path(name), 1e9, 1e9);
  }
}

function run(box: Sandbox, digits: Digits, variables: Record<string, string>) {
  box.env = variables;
  return box.json("run", "w.ts", "--jobs", "1", ...PARAMS.flatMap((name) => [`--${name}`, String(digits[name])]));
}

for (let seed = FIRST_SEED; seed < FIRST_SEED + DAGS; seed++) {
  Deno.test(`after random edits to code, params, inputs and what tasks read, a cached run equals one from scratch (seed ${seed})`, async () => {
    const random = new Random(seed);
    const { files, variables, digits, editable } = randomProject(random);
    using box = new Sandbox();
    writeKeepingTimes(box, files(digits));
    await run(box, digits, variables(digits));

    const order = random.shuffle([...editable]);
    for (let round = 0; round < ROUNDS; round++) {
      // Every digit has its round. One is edited out of turn, which may lead back to an earlier state.
      const edited = [...order.filter((_, index) => index % ROUNDS === round), order[random.below(order.length)]];
      for (const name of edited) digits[name] = (digits[name] + 1 + random.below(2)) % 3;
      writeKeepingTimes(box, files(digits));
      // Another folder, so that not even Deno's own caches are shared.
      using scratch = new Sandbox();
      writeKeepingTimes(scratch, files(digits));
      const [cached, fresh] = [
        await run(box, digits, variables(digits)),
        await run(scratch, digits, variables(digits)),
      ];
      assert.deepEqual(cached.results, fresh.results, `round ${round}, after editing ${edited}`);
    }

    // Without this, a cache that kept nothing would pass.
    digits[SPELLING]++;
    writeKeepingTimes(box, files(digits));
    const { stages } = await run(box, digits, variables(digits));
    assert.deepEqual(stages.filter(({ status }: { status: string }) => status !== "cached"), []);
  });
}
