import assert from "node:assert/strict";
import type { Stream } from "../../../lib/stream/stream.ts";
import { eventually, finished, type Sandbox } from "../../support/sandbox.ts";
import { fruitMessages, saveFruitModel, storedFruit } from "./fruit.ts";

const ROWS = 6000;

/** Kills a scorer in mid-stream, has two more share the rest while `disturb` runs, and expects each message once. */
export async function checkExactlyOnce(box: Sandbox, stream: Stream, flags: string[], disturb = async () => {}) {
  await saveFruitModel(box);
  const topic = "crashing";
  const start = (maxBatch: number) =>
    box.spawn("run", "score-stream", "--model", "fruit", "--topic", topic, "--max-batch", `${maxBatch}`, ...flags);
  const storedAtLeast = (rows: number) => eventually(`${rows} predictions`, () => storedFruit(box).length >= rows);
  await stream.publish(topic, [{ key: "bad", value: "{" }, ...fruitMessages(0, ROWS / 2)]);

  // One message a batch makes it slow enough to catch.
  const victim = start(1);
  await storedAtLeast(1).finally(() => victim.kill("SIGKILL"));
  await finished(victim);

  const scorers = [start(20), start(20)];
  const endings = Promise.all(scorers.map(finished));
  try {
    await storedAtLeast(ROWS / 4);
    await disturb();
    await stream.publish(topic, fruitMessages(ROWS / 2, ROWS / 2));
    await storedAtLeast(ROWS);
  } finally {
    for (const scorer of scorers) scorer.kill("SIGINT");
  }
  assert.deepEqual((await endings).map(({ code }) => code), [130, 130], (await endings)[0].stderr);
  const stored = storedFruit(box);
  assert.equal(stored.length, ROWS);
  assert.deepEqual(stored.map(({ id }) => Number(id)).sort((a, b) => a - b), [...Array(ROWS).keys()]);
  assert.ok(stored.every(({ prediction, truth }) => prediction === truth));
  assert.deepEqual(storedFruit(box, "dead_letters").map(({ message }) => message), ["{"]);
}
