import assert from "node:assert/strict";
import { SavedModel } from "../../../lib/models/model.ts";
import { predict } from "../../../lib/tasks/ml/use/tasks.ts";
import { Scorer } from "../../../lib/tasks/stream/scorer.ts";
import { Nights, orders } from "./nights.ts";

Deno.test("predict says which values it took as missing, and which columns it replaced", async () => {
  using box = new Nights();
  const { model } = await box.fit(orders(200, 1));
  const weights = ["$12", "heavy", null];
  const rows = orders(3, 2).map((row, at) => ({ ...row, weight: weights[at], confidence: "high", baseline: 1 }));
  box.warnings.length = 0;
  await box.run(predict, { model, rows: await box.table(rows, {}) });
  const unreadable = 'Took 1 value of "weight" as missing, such as "heavy": the model expects a number.';
  assert.deepEqual(box.warnings.map(({ text }) => text), [
    unreadable,
    `Replaced the rows' own "confidence". To keep a column, rename it before this stage.`,
  ]);

  box.warnings.length = 0;
  const oneStray = orders(100, 3).map((row, at) => ({ ...row, weight: at === 0 ? "heavy" : String(row.weight) }));
  await box.run(predict, { model, rows: await box.table(oneStray, {}) });
  assert.deepEqual([box.warnings, box.notes.at(-1)], [[], unreadable]);

  const { schema, learner } = SavedModel.decode(model);
  const encoders = schema.encoders.map((one) => one.column === "weight" ? { ...one, decimal: "." as const } : one);
  box.write("amounts.model", new SavedModel({ ...schema, encoders }, learner).encode());
  box.write("new.jsonl", rows.map((row) => JSON.stringify(row)).join("\n"));
  const { stdout } = await box.quiver("predict", "amounts.model", "new.jsonl", "--json");
  assert.deepEqual(JSON.parse(stdout).warnings, [unreadable]);
});

Deno.test("a stream's scorer tells of each column with unreadable values once", async () => {
  using box = new Nights();
  const told: string[] = [];
  const scorer = new Scorer(SavedModel.decode((await box.fit(orders(200, 1))).model), "v");
  scorer.onUnreadable = (text) => told.push(text);
  for (const row of [{ weight: 1, mood: null }, { weight: "heavy" }, { weight: "light", mood: "glad" }]) {
    const bytes = new TextEncoder().encode(JSON.stringify(row));
    scorer.score([{ partition: 0, offset: 0, timestamp: 0, key: null, bytes }]);
  }
  assert.deepEqual(told.map((text) => text.match(/"\w+"/g)!.join()), ['"weight","heavy"', '"mood","glad"']);
});

Deno.test("evaluate says when few held-out rows have the rare class", async () => {
  for (const [every, isNoted] of [[40, true], [3, false]] as const) {
    using box = new Nights();
    await box.fit(orders(400, 1).map((row, at) => ({ ...row, y: at % every === 0 ? "fraud" : "ok" })));
    assert.equal(/have only \d of "fraud"/.test(box.notes.join()), isNoted);
  }
});
