import assert from "node:assert/strict";
import * as fc from "fast-check";
import { PredictionStore, storedRows } from "../../lib/stream/prediction-store.ts";
import type { Message } from "../../lib/stream/stream.ts";
import { eventually, Sandbox } from "../support/sandbox.ts";
import { messageOf } from "./suite.ts";

function messages(from: number, count: number) {
  return Array.from({ length: count }, (_, at) => messageOf("?", from + at));
}

/** Every third offset is a dead letter. */
function save(store: PredictionStore, batch: Message[]) {
  const accepted = batch.filter(({ offset }) => offset % 3 > 0);
  const deadLetters = batch.filter(({ offset }) => offset % 3 === 0).map((message) => ({ message, reason: "bad" }));
  const ids = accepted.map(({ offset }) => `00${offset}`);
  return store.save(
    batch,
    { accepted, ids, predicted: ids.map(() => "K"), truth: ids.map(() => null), deadLetters },
    "v1",
  );
}

Deno.test("two members that race over the same offsets store each exactly once", () => {
  using box = new Sandbox();
  let trial = 0;
  const steps = fc.array(fc.record({ member: fc.nat(1), count: fc.integer({ min: 1, max: 5 }) }), { maxLength: 12 });
  fc.assert(
    fc.property(steps, (steps) => {
      const path = box.path(`${trial++}.sqlite`);
      using first = new PredictionStore(path, "s", "t");
      using second = new PredictionStore(path, "s", "t");
      const members = [first, second].map((store) => ({ store, read: 0, held: [] as Message[] }));
      // Each step saves what the member took to be unseen a turn ago, then reads on.
      for (const { member, count } of steps) {
        const state = members[member];
        if (!save(state.store, state.held)) assert.ok(save(state.store, state.store.unseen(state.held)));
        state.held = state.store.unseen(messages(state.read, count));
        state.read += count;
      }
      const stored = [...storedRows(path, "predictions"), ...storedRows(path, "dead_letters")].flat();
      const offsets = stored.map(({ offset }) => Number(offset)).sort((a, b) => a - b);
      assert.deepEqual(offsets, [...Array(first.checkpoints().get(0) ?? 0).keys()]);
    }),
    { seed: 1, numRuns: 25 },
  );
});

Deno.test("checkpoints belong to one topic of one stream, and ids stay text", () => {
  using box = new Sandbox();
  const path = box.path("group.sqlite");
  using store = new PredictionStore(path, "s", "t");
  using otherStream = new PredictionStore(path, "other", "t");
  using otherTopic = new PredictionStore(path, "s", "other");
  save(store, store.unseen([...messages(0, 2), ...messages(0, 2)]));
  assert.deepEqual([store, otherStream, otherTopic].map((each) => each.unseen(messages(0, 3)).length), [1, 3, 3]);
  const rows = [...storedRows(path, "predictions")].flat();
  assert.deepEqual(rows.map(({ id, prediction, truth, model_version }) => [id, prediction, truth, model_version]), [
    ["001", "K", null, "v1"],
  ]);
});

Deno.test("a topic's id takes over checkpoints that had none, and another id starts afresh", () => {
  using box = new Sandbox();
  const path = box.path("group.sqlite");
  using unnamed = new PredictionStore(path, "s", "t");
  save(unnamed, messages(0, 2));
  using first = new PredictionStore(path, "s", "t", "id1");
  using second = new PredictionStore(path, "s", "t", "id2");
  using elsewhere = new PredictionStore(path, "other", "t", "id3");
  assert.deepEqual(
    [first, second, elsewhere].map((store) => [store.checkpoints().get(0), store.isSuccessor]),
    [[2, false], [undefined, true], [undefined, false]],
  );
});

Deno.test("expiry removes one topic's old batches, but no checkpoint, and reuses no batch number", async () => {
  using box = new Sandbox();
  const path = box.path("group.sqlite");
  using store = new PredictionStore(path, "s", "t");
  using other = new PredictionStore(path, "s", "other");
  const left = () => [...storedRows(path, "predictions")].flat().map(({ topic, batch }) => `${topic} ${batch}`);
  save(other, messages(1, 1));
  for (let offset = 0; offset < 250; offset++) save(store, messages(offset, 1));
  const moment = new Date(Date.now() + 1);
  await eventually("a later moment", () => Date.now() > +moment);
  save(store, messages(250, 1));
  assert.deepEqual([store.expire(moment), store.expire(moment), left()], [true, false, ["other 1", "t 252"]]);
  store.expire(new Date(Date.now() + 1000));
  assert.deepEqual([left(), store.checkpoints().get(0)], [["other 1"], 251]);
  save(store, messages(251, 1));
  assert.deepEqual(left(), ["other 1", "t 253"]);
});
