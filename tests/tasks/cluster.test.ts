import assert from "node:assert/strict";
import { openTable } from "../../lib/table/table.ts";
import { Sandbox } from "../support/sandbox.ts";

const WORKFLOW = `
import { workflow } from "quiver";
import { cluster, read } from "quiver/tasks";

export default workflow({
  name: "shops",
  build(stage) {
    const { table } = stage("read", read, { source: "shops.csv", options: {} });
    const columns = ["sales", "rating"];
    const raw = stage("raw", cluster, { table, columns, options: { clusters: 2 } });
    const even = stage("even", cluster, { table, columns, options: { clusters: 2, standardize: true } });
    const grouped = stage("grouped", cluster, { table, columns, options: { clusters: 2 }, by: "town" });
    return { raw: raw.clusters, inertia: raw.inertia, even: even.clusters, grouped: grouped.clusters, table: raw.table };
  },
});`;

Deno.test("the cluster task works on a user's table: raw, standardised and by group", async () => {
  using box = new Sandbox();
  box.write("shops.csv", "town,sales,rating\nx,100,1\nx,200,5\nx,400,1\ny,500,5\ny,,3\n");
  const { results } = await box.json("run", box.write("shops.ts", WORKFLOW));
  assert.deepEqual(results.raw, [{ centre: [150, 3], rows: 2 }, { centre: [450, 3], rows: 2 }]);
  assert.equal(results.inertia, 4 * (50 ** 2 + 2 ** 2));
  assert.deepEqual(
    results.even.map(({ centre }: { centre: number[] }) => centre.map(Math.round)),
    [[250, 1], [350, 5]],
  );
  assert.deepEqual(results.grouped, [
    { group: "x", centre: [150, 3], rows: 2 },
    { group: "x", centre: [400, 1], rows: 1 },
    { group: "y", centre: [500, 5], rows: 1 },
  ]);
  assert.deepEqual(openTable(results.table.path).values("cluster"), [0, 0, 1, 1, null]);
});
