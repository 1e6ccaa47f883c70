import assert from "node:assert/strict";
import { Random } from "../../../lib/base/random.ts";
import { exampleIn } from "../../support/manual.ts";
import { Sandbox, statuses } from "../../support/sandbox.ts";
import { stageOf } from "../../support/workflows.ts";

function boxWith(name: string) {
  const box = new Sandbox();
  box.write(name, exampleIn("docs/guides/control-flow.md", name));
  return box;
}

Deno.test("the manual's branch publishes only when there are new rows", async () => {
  using box = boxWith("new-rows.ts");
  box.write("fines.csv", "fine\n1\n2\n3\n");
  assert.equal((await box.json("run", "new-rows.ts", "--seen", "1")).results, "2 new rows");
  const planned = async () => stageOf(await box.json("plan", "new-rows.ts", "--seen", "3"), "publish");
  assert.deepEqual(await planned(), { name: "publish", action: "maybe", reason: "if find.any is true" });
  const run = await box.json("run", "new-rows.ts", "--seen", "3");
  const reason = "its `when` (find.any) is false";
  assert.equal(run.results, "Nothing new");
  assert.partialDeepStrictEqual(stageOf(run, "publish"), { status: "skipped", skippedBy: "when", reason });
  assert.deepEqual(await planned(), { name: "publish", action: "skip", reason });
});

Deno.test("the manual's clean-up follows failed work, and a rerun sets up again", async () => {
  using box = boxWith("cluster.ts");
  const folders = () =>
    [...Deno.readDirSync(box.folder)].filter(({ isDirectory, name }) => isDirectory && name[0] !== ".");
  const { code, stdout } = await box.quiver("run", "cluster.ts", "--json");
  const failed = JSON.parse(stdout);
  assert.deepEqual([code, statuses(failed)], [1, { acquire: "ran", work: "failed", release: "ran", notify: "ran" }]);
  assert.match(failed.results, /No such file/);
  assert.deepEqual(folders(), []);

  box.write("fines.csv", "fine\n1\n");
  const again = await box.json("rerun", failed.id);
  assert.deepEqual(statuses(again), { acquire: "ran", work: "ran", release: "ran", notify: "ran" });
  assert.equal(again.results, "The work succeeded");
  assert.deepEqual(new Set(Object.values(statuses(await box.json("rerun", again.id)))), new Set(["cached"]));
  const until = async (stage: string) => Object.keys(statuses(await box.json("run", "cluster.ts", "--until", stage)));
  assert.deepEqual([await until("work"), folders()], [["acquire", "work", "release"], []]);
  assert.deepEqual([await until("acquire"), folders().length], [["acquire"], 1]);
});

Deno.test("the manual's shops each get a model, though one fails", async () => {
  using box = boxWith("shops.ts");
  const random = new Random(4);
  const synthetic = (shop: string, sign = 1) =>
    Array.from({ length: 60 }, (_, day) => `${shop},${sign * (1 + day / 7)},${90 - day + random.below(50) / 10}\n`)
      .join("");
  const others = `shop,price,sold\n${synthetic("north")}${synthetic("south")}`;
  box.write("sales.csv", others + synthetic("east", -1));
  const { stdout, stderr } = await box.quiver("run", "shops.ts", "--json");
  const run = JSON.parse(stdout);
  assert.equal(run.status, "succeeded", stderr);
  assert.match(run.results.join(), /^north has model \w+,south has model \w+$/);
  assert.match(stderr, /! shop: 1 of 3 items failed, and was left out\.\n {2}shop\[east\]\/[\w-]+: /);
  assert.equal(statuses(run)["shop[east]/report"], "skipped");

  box.write("sales.csv", others + synthetic("east"));
  const mended = await box.json("run", "shops.ts");
  assert.deepEqual(mended.results.slice(1), run.results);
  assert.partialDeepStrictEqual(statuses(mended), { "shop[east]/train": "ran", "shop[north]/train": "cached" });
  assert.match((await box.quiver("models")).stdout, /east[^]*north[^]*south/);
});
