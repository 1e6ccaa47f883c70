import assert from "node:assert/strict";
import * as fc from "fast-check";
import { fitKMeans } from "../../lib/ml/kmeans/kmeans.ts";
import { refineCentres } from "../../lib/ml/kmeans/lloyd.ts";
import { columnOf } from "../../lib/ml/training.ts";
import { assertClose, category, dataset, numbers, ROUNDING, sklearn } from "./compare.ts";
import { generate } from "./reference/generate.ts";

Deno.test("from the same start, k-means ends at scikit-learn's centres", () => {
  for (const { recipe, clusters, fromFirstPoints } of sklearn.kmeans) {
    const { rows: count, numbers: dimensions } = recipe;
    const columns = generate(recipe).data.features.map(columnOf);
    const coordinates = new Float64Array(count * dimensions)
      .map((_, at) => columns[at % dimensions][Math.floor(at / dimensions)]);
    const centres = refineCentres({ coordinates, count, dimensions }, coordinates.slice(0, clusters * dimensions), 300);
    assertClose(centres, fromFirstPoints, ROUNDING);
  }
});

Deno.test("with restarts, k-means is as tight as scikit-learn's", () => {
  for (const { recipe, clusters, inertia } of sklearn.kmeans) {
    for (const seed of [0, 1, 2]) {
      // The data is one cloud with many local minima, and each side keeps the best of its own ten.
      assertClose([fitKMeans({ clusters }, generate(recipe).data, { seed }).inertia / inertia], [1], 0.02);
    }
  }
});

Deno.test("every centre is the mean of the points nearest to it", () => {
  const lists = fc.array(fc.integer({ min: -20, max: 20 }), { minLength: 1, maxLength: 60, size: "max" });
  fc.assert(
    fc.property(lists, fc.integer({ min: 1, max: 6 }), (given, wanted) => {
      // Square roots, so that no point lies exactly between two centres.
      const values = given.map((value) => Math.sqrt(value + 20.3));
      const data = dataset(numbers(...values));
      const model = fitKMeans({ clusters: Math.min(wanted, new Set(values).size), restarts: 1 }, data);
      const nearest = model.predict(data);
      model.centres.forEach((centre, cluster) => {
        const members = values.filter((_, row) => nearest[row] === cluster);
        assertClose(centre, [members.reduce((sum, value) => sum + value, 0) / members.length], ROUNDING);
      });
    }),
    { seed: 1 },
  );
});

Deno.test("a cluster that loses all its points takes the farthest one", () => {
  const points = { coordinates: Float64Array.of(0, 1, 10), count: 3, dimensions: 1 };
  assert.deepEqual([...refineCentres(points, Float64Array.of(0, 100), 10)], [0.5, 10]);
});

Deno.test("k-means refuses what it cannot cluster, and gives no cluster to a row with a gap", () => {
  assert.throws(() => fitKMeans({ clusters: 2 }, dataset(numbers())), /no rows/);
  assert.throws(() => fitKMeans({ clusters: 3 }, dataset(numbers(1, 1, 2, 2))), /3 clusters among 2 different points/);
  assert.throws(() => fitKMeans({ clusters: 1 }, dataset(numbers(1, NaN))), /feature 1 is NaN in row 2/);
  assert.throws(() => fitKMeans({ clusters: 1 }, dataset(category(2, 0, 1))), /feature 1 is a category/);
  const model = fitKMeans({ clusters: 2 }, dataset(numbers(9, 1)));
  assert.deepEqual([...model.predict(dataset(numbers(0, NaN, 8)))], [0, NaN, 1]);
});

Deno.test("a lone distant point gets its own cluster, though restarts see only a sample", () => {
  const values = new Float64Array(100_000).map((_, row) => row === 777 ? 1e6 : row % 2);
  for (const seed of [0, 1, 2]) {
    const model = fitKMeans({ clusters: 3, restarts: 2 }, dataset({ kind: "number", values }), { seed });
    assert.deepEqual(model.centres, [[0], [1], [1e6]]);
  }
});
