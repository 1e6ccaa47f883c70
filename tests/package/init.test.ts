import assert from "node:assert/strict";
import { Sandbox, statuses } from "../support/sandbox.ts";

Deno.test("init makes a project whose workflow runs, and is cached at once", async () => {
  using box = new Sandbox();
  const { stdout } = await box.quiver("init", "my project");
  assert.match(stdout, /deno task run 'my project\/workflows\/sales.ts' --rate 0.1/);
  const path = "my project/workflows/sales.ts";
  const { results } = await box.json("run", path);
  assert.deepEqual(results, { totals: { north: 165.75, south: 99.75, west: 234.5 }, tax: 100, synthetic: true });
  assert.deepEqual(statuses(await box.json("run", path)), { load: "cached", sum: "cached", tax: "cached" });
  assert.deepEqual(statuses(await box.json("run", path, "--rate", "0.1")), {
    load: "cached",
    sum: "cached",
    tax: "ran",
  });
});

Deno.test("init never overwrites a file, and says what is in its way", async () => {
  using box = new Sandbox();
  box.write("workflows/sales.ts", "mine");
  const { created, kept } = await box.json("init");
  assert.deepEqual([created.length, kept], [3, ["workflows/sales.ts"]]);
  assert.equal(box.read("workflows/sales.ts"), "mine");
  const refused = await box.quiver("init", "quiver.json");
  assert.equal(refused.code, 1);
  assert.match(refused.stderr, /^error: Cannot create .*quiver\.json/);
});

Deno.test("check passes a workflow outside the checkout, and names the column that an edge lacks", async () => {
  using box = new Sandbox();
  await box.json("init");
  assert.deepEqual(await box.json("check", "sales"), { path: box.path("workflows/sales.ts") });
  box.write("broken.ts", box.read("workflows/sales.ts").replace('region: "string", amount', "amount"));
  const { code, stderr } = await box.quiver("check", "broken.ts");
  assert.equal(code, 2);
  assert.match(stderr, /does not type-check[^]*region[^]*broken\.ts:\d+/);
});
