import assert from "node:assert/strict";
import { Random } from "../../../lib/base/random.ts";
import { Arena } from "../../../lib/ml/trees/arena.ts";
import { createMatrix } from "../../../lib/ml/trees/encoding/matrix.ts";
import { transpose } from "../../../lib/ml/trees/encoding/transposing.ts";
import { boosting, forest } from "../../../lib/ml/trees/estimators.ts";
import { startKernel } from "../../../lib/ml/trees/kernel.ts";
import { generate } from "../reference/generate.ts";
import { withWorkers } from "./support.ts";

/** Makes every memory begin with so many pages taken. Untouched pages cost nothing. */
function withPagesTaken(initial: number): Disposable {
  const { Memory } = WebAssembly;
  WebAssembly.Memory = class extends Memory {
    constructor(descriptor: WebAssembly.MemoryDescriptor) {
      super({ ...descriptor, initial });
    }
  };
  return { [Symbol.dispose]: () => WebAssembly.Memory = Memory };
}

Deno.test("a partition is a stable filter, at any length, by any order, with or without the columns", () => {
  const [arena, random, rows, width] = [new Arena(), new Random(1), 5000, 3];
  const matrix = createMatrix(rows, width, arena);
  matrix.bytes.forEach((_, at) => matrix.bytes[at] = random.below(256));
  transpose(matrix, 0, rows);
  const shuffled = arena.copy(random.shuffle(Uint8Array.from({ length: 256 }, (_, bin) => bin)));
  const spare = arena.array(Int32Array, rows).byteOffset;
  for (const transposed of [matrix.transposed, new Uint8Array()]) {
    const { kernel } = startKernel(arena, { ...matrix, transposed });
    for (const count of [0, 1, 7, 8, 9, 31, 1025, 4099]) {
      for (const [order, threshold] of [[undefined, 0], [undefined, 200], [shuffled, 130]] as const) {
        const entries = Array.from({ length: count + 4 }, () => random.below(rows) << 3 | 5);
        const goesLeft = (entry: number) => {
          const bin = matrix.bytes[(entry >> 3) * width + 2];
          return (order ? order[bin] : bin) <= threshold;
        };
        const [own, list] = [entries.slice(0, count), arena.copy(new Int32Array(entries))];
        const left = kernel.partition(list.byteOffset, count, 3, 2, order?.byteOffset ?? 0, threshold, spare);
        assert.equal(left, own.filter(goesLeft).length);
        assert.deepEqual([...list], [
          ...own.filter(goesLeft),
          ...own.filter((e) => !goesLeft(e)),
          ...entries.slice(count),
        ]);
      }
    }
  }
});

Deno.test("transposing in any stretches gives each slot's bytes by row", () => {
  const random = new Random(2);
  for (const [rows, width] of [[1, 1], [7, 4], [259, 3], [1030, 9]]) {
    const matrix = createMatrix(rows, width);
    matrix.bytes.forEach((_, at) => matrix.bytes[at] = random.below(256));
    const middle = random.below(rows);
    transpose(matrix, middle, rows);
    transpose(matrix, 0, middle);
    assert.deepEqual(
      matrix.transposed,
      matrix.bytes.map((_, at) => matrix.bytes[at % rows * width + Math.floor(at / rows)]),
    );
  }
});

Deno.test("addresses beyond 2 GB give the same models and predictions", async () => {
  for (const classes of [undefined, 2, 7]) {
    const { data, target, weights } = generate({ seed: 1, rows: 4001, numbers: 3, levels: [5, 700], classes });
    for (const learner of [forest({ trees: 2, minLeaf: 2 }), boosting({ rounds: 2 })]) {
      const low = await learner.fit(data, target, { weights });
      const wanted = [low.state(), low.predict(data)];
      using _ = withPagesTaken(50_000);
      const high = await learner.fit(data, target, { weights });
      assert.deepEqual([high.state(), high.predict(data)], wanted);
    }
  }
});

Deno.test("a fit that needs more than 4 GB says so, but threads or parts never make it need that", async () => {
  const { data, target } = generate({ seed: 1, rows: 200_000, numbers: 4, classes: 2 });
  const learner = forest({ trees: 26, maxDepth: 1 });
  const wanted = (await learner.fit(data, target, { threads: 1 })).state();
  {
    // Room for the rows and one thread's lists.
    using _ = withPagesTaken(65_536 - 64);
    assert.deepEqual((await withWorkers(1, () => learner.fit(data, target, { threads: 2 }))).state(), wanted);
  }
  using _ = withPagesTaken(65_536 - 20);
  await assert.rejects(learner.fit(data, target, { threads: 1 }), /4 GB.*fewer rows.*maxRows/);
  await forest({ trees: 10, maxDepth: 1, maxRows: 20_000 }).fit(data, target);
});
