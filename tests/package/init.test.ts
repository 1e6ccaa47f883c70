import assert from "node:assert/strict";
import { existsSync } from "node:fs";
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

Deno.test("init --from copies only what a workflow needs, and an edit to the copy reruns what it reaches", async () => {
  using box = new Sandbox();
  const { created } = await box.json("init", "--from", "nba-zones");
  assert.deepEqual(created.filter((path: string) => !path.startsWith("tasks/nba/")), [
    "workflows/nba-zones.ts",
    "tasks/synthetic-note.ts",
    "quiver.json",
    ".gitignore",
  ]);
  await box.json("run", "nba-zones");
  box.write("tasks/nba/zone.ts", box.read("tasks/nba/zone.ts").replace("the shot clock (", "the timer ("));
  const edited = await box.json("run", "nba-zones");
  assert.match(edited.results.players[0].description, /the timer/);
  assert.deepEqual(Object.entries(statuses(edited)).filter(([, status]) => status !== "cached"), [[
    "best-zones",
    "ran",
  ]]);

  assert.deepEqual((await box.json("init", "--from", "nba-zones")).created, []);
  assert.match(box.read("tasks/nba/zone.ts"), /the timer/);
});

Deno.test("init --from refuses a name that is not bundled, and writes nothing", async () => {
  using box = new Sandbox();
  const { code, stderr } = await box.quiver("init", "new", "--from", "nba-zone");
  assert.equal(code, 2);
  assert.match(stderr, /no bundled workflow "nba-zone" to copy. Did you mean "nba-zones"\?/);
  assert.ok(!existsSync(box.path("new")));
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
