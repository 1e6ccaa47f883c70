import assert from "node:assert/strict";
import { Random } from "../../lib/base/random.ts";
import { History } from "../../lib/history/history.ts";
import { holdOut } from "../../lib/tasks/ml/prepare/tasks.ts";
import { PUBLISHED_COLUMNS } from "../../tasks/parking/columns.ts";
import { COUNTIES } from "../../tasks/parking/counties.ts";
import { writeSyntheticTickets } from "../../tasks/parking/synthetic/tickets.ts";
import { Sandbox, statuses } from "../support/sandbox.ts";
import { contextIn, runTask, storedTable } from "../tasks/ml/support.ts";

const QUICK = ["--trees", "10", "--folds", "2", "--jobs", "1"];
const COUNTY_FIELD = PUBLISHED_COLUMNS.indexOf("Violation County");

function ran(run: Parameters<typeof statuses>[0]) {
  return Object.entries(statuses(run)).filter(([name, status]) => status === "ran" && !name.includes("["))
    .map(([name]) => name).sort();
}

Deno.test("nyc-county on the synthetic sample", async (t) => {
  using box = new Sandbox();
  const sample = ["run", "nyc-county", "--rows", "1500", "--model", "forest,bayes", "--model-store", "store", ...QUICK];

  await t.step("a failure is finished by rerun, without repeating what was done", async () => {
    box.write("store", "a file where the folder should be");
    const { code, stdout, stderr } = await box.quiver(...sample, "--json");
    assert.equal(code, 1);
    assert.match(stderr, /The data is synthetic.*--source/);
    assert.equal(statuses(JSON.parse(stdout))["save-model"], "failed");
    Deno.removeSync(box.path("store"));
    const run = await box.json("rerun", JSON.parse(stdout).id);
    assert.deepEqual(ran(run).filter((name) => !["stream", "score"].includes(name)), ["save-model"]);

    const { rows, features, test, stream, comparison, cv } = run.results;
    assert.equal(rows.read, rows.rejected + rows.duplicates + rows.unlabelled + rows.train + rows.test);
    assert.deepEqual(features.filter((name: string) => /summons|plate_id|precinct|location|county/.test(name)), []);
    assert.deepEqual([stream.rows, stream.accuracy], [rows.test, test.accuracy]);
    assert.deepEqual(comparison.map(({ model }: { model: string }) => model), ["forest", "bayes"]);
    assert.equal(cv.accuracy, Math.max(comparison[0].accuracy, comparison[1].accuracy));

    using history = new History(box.home);
    const titles = [...history.charts(history.run(run.id)).values()].flat().map(({ title }) => title).join("\n");
    for (
      const title of ["Null and distinct", "by squad", "by depth", "comparison", "Confusion", "importance", "Latency"]
    ) {
      assert.ok(titles.includes(title), title);
    }
  });

  await t.step("another depth grid reruns nothing above cross-validate", async () => {
    const run = await box.json(...sample, "--max-depth", "3,5", "--until", "select");
    assert.deepEqual(ran(run), ["cross-validate", "select"]);
  });
});

Deno.test("three nights: the same data, more data, then corrupted labels", async (t) => {
  using box = new Sandbox();
  writeSyntheticTickets(box.path("all.csv"), { rows: 6000, seed: 1 });
  const [header, ...lines] = box.read("all.csv").trimEnd().split("\n");
  const night = (tickets: string[]) => {
    box.write("tickets.csv", [header, ...tickets, ""].join("\n"));
    return box.json("run", "nyc-county", "--source", "tickets.csv", "--no-stream", ...QUICK);
  };
  const first = (await night(lines.slice(0, 500))).results.model;
  assert.equal(first.promoted, true);

  await t.step("the same data costs only a check", async () => {
    const run = await night(lines.slice(0, 500));
    assert.deepEqual(ran(run), ["save-model"]);
    assert.deepEqual(run.results.model, { ...first, promoted: false });
  });

  let second = first;
  await t.step("more data is promoted", async () => {
    second = (await night(lines.slice(0, 2000))).results.model;
    assert.notEqual(second.version, first.version);
    assert.deepEqual([second.promoted, second.champion], [true, second.version]);
  });

  await t.step("corrupted labels in the new training rows are not promoted", async () => {
    const tickets = lines.map((line) => line.split(","));
    const rows = await storedTable(box, { id: tickets.map(([id]) => id), y: tickets.map(() => "y") });
    const split = await runTask(
      holdOut,
      { rows, label: { column: "y" }, id: "id", share: 0.2, latestBy: undefined },
      contextIn(box),
    );
    const heldOut = new Set((await storedTable(box, split.test)).values("id"));
    const random = new Random(1);
    const corrupted = tickets.map((fields, row) =>
      (row < 2000 || heldOut.has(fields[0]) ? fields : fields.with(COUNTY_FIELD, COUNTIES[random.below(5)])).join(",")
    );
    const { model } = (await night(corrupted)).results;
    assert.notEqual(model.version, second.version);
    assert.deepEqual([model.promoted, model.champion], [false, second.version]);
  });

  await t.step("models lists the versions, rolls back and promotes", async () => {
    const [{ name, champion, versions }] = await box.json("models");
    assert.deepEqual([name, champion, versions.length], ["nyc-county", second.version, 3]);
    assert.equal((await box.json("models", "rollback", name)).champion, first.version);
    assert.equal((await box.json("models", "promote", name, versions[0].version)).champion, versions[0].version);
    assert.equal((await box.quiver("models", "promote", name)).code, 2);
  });
});
