import assert from "node:assert/strict";
import { StreamDriftWatch } from "../../lib/models/drift/stream-watch.ts";
import { SavedModel } from "../../lib/models/model.ts";
import { LearnedRows, rowHasher } from "../../lib/models/promotion/learned-rows.ts";
import { EmbeddedLog } from "../../lib/stream/embedded/log.ts";
import { predict } from "../../lib/tasks/ml/use/tasks.ts";
import { Nights, orders, type Row } from "../tasks/ml/nights.ts";

const shifted = (rows: Row[], change: (row: Row) => Row) => rows.map((row) => ({ ...row, ...change(row) }));
const heavier = (row: Row) => ({ weight: Number(row.weight) + 40 });

Deno.test("predict warns of drift in a column that matters, and not of chance or of one that does not", async () => {
  using box = new Nights();
  const { file: model, model: released } = await box.fit(orders(2000, 1));
  const warningOn = async (rows: Row[], file = model) => {
    box.warnings.length = 0;
    await box.run(predict, { model: file, rows: await box.table(rows, {}) });
    return box.warnings[0]?.text;
  };
  for (let seed = 2; seed < 30; seed++) assert.equal(await warningOn(orders(seed * seed, seed)), undefined);
  const fresh = orders(500, 2);
  assert.equal(await warningOn(shifted(fresh, () => ({ mood: 500 }))), undefined);
  assert.match(await warningOn(shifted(fresh, heavier)), /In 500 rows: "weight" is (over|under) [\d.]+ in/);
  assert.match(
    await warningOn(shifted(fresh, ({ shop }) => ({ shop: `x${shop}` }))),
    /"shop" is a value never seen in 100%/,
  );
  assert.equal(await warningOn(shifted(fresh, heavier), released), undefined);

  box.write("m.model", model);
  box.write("new.jsonl", shifted(fresh, heavier).map((row) => JSON.stringify(row)).join("\n"));
  const { stdout, stderr } = await box.quiver("predict", "m.model", "new.jsonl", "--json");
  assert.deepEqual(JSON.parse(stdout).driftedColumns, ["weight"]);
  assert.match(stderr, /has drifted/);
});

Deno.test("a stream that drifts late warns, once", async () => {
  using box = new Nights();
  const model = SavedModel.decode((await box.fit(orders(2000, 1))).file);
  const warnings: string[] = [];
  const watch = new StreamDriftWatch((text) => warnings.push(text));
  for (let batch = 0; batch < 120; batch++) {
    const rows = shifted(orders(400, batch), batch < 80 ? () => ({}) : heavier);
    watch.add(model, {
      rows: 400,
      columns: Object.fromEntries(model.columns.map((name) => [name, rows.map((row) => row[name])])),
    });
    if (batch === 79) assert.equal(warnings.length, 0);
  }
  watch.finish();
  assert.equal(warnings.length, 1);
});

Deno.test("score-stream warns of drift", async () => {
  using box = new Nights();
  await box.night(orders(1000, 1));
  await using log = new EmbeddedLog(box.home, { partitions: 1 });
  await log.publish("t", shifted(orders(300, 2), heavier).map((row) => ({ key: null, value: JSON.stringify(row) })));
  const { warnings } = await box.json("run", "score-stream", "--model", "m", "--topic", "t", "--until-idle", "0s");
  assert.match(warnings[0].text, /has drifted.*"weight"/);
});

Deno.test("the record of a large table's rows is a sample, and a damaged or newer one is not believed", async () => {
  using box = new Nights();
  const { file, train, heldOut } = await box.fit(orders(2000, 1));
  const model = SavedModel.decode(file);
  const stored = LearnedRows.of(model, train, 400).encode();
  const record = LearnedRows.decode(stored, "It")!;
  const answers = (rows: typeof train) => Map.groupBy(rowHasher(model)(rows), (hash) => record.has(hash));
  assert.deepEqual([answers(train).get(true)!.length, answers(train).has(false)], [400, false]);
  assert.ok(!answers(heldOut).has(true) && Math.abs(answers(heldOut).get(false)!.length - 100) < 35);
  assert.equal(LearnedRows.decode(stored.subarray(0, 100), "It"), undefined);
  assert.throws(() => LearnedRows.decode(stored.with(8, 2), "It"), /format version 2/);
});
