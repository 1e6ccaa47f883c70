import assert from "node:assert/strict";
import { saveModel } from "../../../lib/tasks/ml/save-model.ts";
import { COLUMNS, fitSmallModel } from "../../models/support.ts";
import { Sandbox } from "../../support/sandbox.ts";
import { contextIn, runTask, storedTable } from "./support.ts";

/** Saves a new version each time. Every one of them, once champion, gets all the held-out rows right. */
function challengers(box: Sandbox) {
  let smoothing = 0;
  return async ({ accuracy = 1, synthetic = false, label = "County" }) => {
    const [test, rows] = [{ accuracy }, { train: 60, test: 60 }];
    const facts = { learner: "bayes", settings: {}, label, synthetic, rows, holdout: "", cv: test, test };
    const file = (await fitSmallModel({ model: "bayes", smoothing: ++smoothing })).encode();
    const heldOut = await storedTable(box, COLUMNS);
    return await runTask(saveModel, { name: "m", file, facts, heldOut, modelStore: undefined }, contextIn(box));
  };
}

Deno.test("a real model always displaces a synthetic one, and never the other way", async () => {
  using box = new Sandbox();
  const challenge = challengers(box);
  await challenge({ synthetic: true });
  assert.equal((await challenge({ accuracy: 0.1 })).promoted, true);
  assert.equal((await challenge({ synthetic: true })).promoted, false);
});

Deno.test("the champion is scored again on the challenger's rows, and a tie goes to the challenger", async () => {
  using box = new Sandbox();
  const challenge = challengers(box);
  await challenge({ accuracy: 0.5 });
  assert.equal((await challenge({ accuracy: 0.99 })).promoted, false);
  assert.equal((await challenge({ accuracy: 1 })).promoted, true);
  assert.equal((await challenge({ label: "Colour" })).promoted, false);
});

Deno.test("a champion whose file is lost gives way", async () => {
  using box = new Sandbox();
  const challenge = challengers(box);
  Deno.removeSync(`${box.home}/models/m/${(await challenge({})).version}.model`);
  assert.equal((await challenge({ accuracy: 0.5 })).promoted, true);
});
