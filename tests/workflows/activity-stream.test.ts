import assert from "node:assert/strict";
import { EmbeddedLog } from "../../lib/stream/embedded/log.ts";
import { realData, testOnRealData } from "../support/needs.ts";
import { Sandbox } from "../support/sandbox.ts";

const RUN = ["run", "activity-stream"];

testOnRealData("activity-stream scores at least 0.75 on real readings, and Index would leak the answer", async () => {
  using box = new Sandbox();
  const source = ["--source", realData("activity/phones-accelerometer.csv")];
  const { stream } = (await box.json(...RUN, ...source)).results;
  assert.equal(stream.rows, 3504);
  assert.ok(stream.accuracy >= 0.75 && stream.accuracy < 0.9, `${stream.accuracy}`);
  const leaking = (await box.json(...RUN, ...source, "--with-index")).results.stream;
  assert.ok(leaking.accuracy > 0.97, `${leaking.accuracy}`);
});

Deno.test("a replay is retrained to the same result at any rate, unless the model is frozen", async () => {
  using box = new Sandbox();
  const flags = ["--rows", "6000", "--training-rows", "1000", "--rate", "4000"];
  const { stdout, stderr } = await box.quiver(...RUN, ...flags, "--json");
  const { stream, frozen } = JSON.parse(stdout).results;
  assert.ok(stream.retrainings > 0 && stream.accuracy > frozen.accuracy, JSON.stringify({ stream, frozen }));
  assert.match(stderr, /The data is synthetic/);
  assert.match(stderr, /batch 1: \d+ rows, accuracy [\d.]+, weighted F1 [\d.]+, latency [\d.]+ ms/);

  assert.deepEqual((await box.json(...RUN, ...flags.slice(0, 4))).results.stream, stream);
  const never = (await box.json(...RUN, ...flags.slice(0, 4), "--retrain-every", "0")).results.stream;
  assert.deepEqual([never.rows, never.accuracy, never.retrainings], [5000, frozen.accuracy, 0]);
});

Deno.test("activity-stream trains on JSON Lines and follows what others publish, new users included", async () => {
  using box = new Sandbox();
  const reading = (at: number, User: string) =>
    JSON.stringify({ User, x: at % 2, y: at % 2, z: at % 2, gt: at % 2 ? "walk" : "sit" });
  box.write("readings.jsonl", Array.from({ length: 80 }, (_, at) => reading(at, "a")).join("\n"));
  await using log = new EmbeddedLog(box.home, { partitions: 1 });
  const values = [reading(1, "new"), "5,0,0,0,0,0,b,gear,gear_1,sit", '{"User": "a", "x": "fast"}'];
  await log.publish("activities", values.map((value) => ({ key: null, value })));
  const { results } = await box.json(...RUN, "--source", "readings.jsonl", "--follow", "--until-idle", "0s");
  assert.deepEqual([results.stream.rows, results.stream.accuracy], [2, 1]);
});
