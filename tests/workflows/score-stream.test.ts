import assert from "node:assert/strict";
import { EmbeddedLog } from "../../lib/stream/embedded/log.ts";
import { readAll } from "../stream/suite.ts";
import { eventually, finished, Sandbox } from "../support/sandbox.ts";
import { checkExactlyOnce } from "../tasks/stream/crash.ts";
import { fruitMessages, saveFruitModel, storedFruit } from "../tasks/stream/fruit.ts";

const SCORE = ["run", "score-stream", "--model", "fruit"];

Deno.test("score-stream stores, publishes and exports predictions, and a second run takes only what is new", async () => {
  using box = new Sandbox();
  const version = await saveFruitModel(box);
  await using log = new EmbeddedLog(box.home, { partitions: 2 });
  const odd = ["=1+1,red,lemon", '{"id": "u", "Colour": "yellow"}', "not a row"].map((value) => ({ key: "k", value }));
  await log.publish("nycdata", [...fruitMessages(0, 9), ...odd]);

  const { results: { stream } } = await box.json(...SCORE, "--until-idle", "0s", "--output-topic", "out");
  assert.deepEqual([stream.rows, stream.deadLetters, stream.accuracy], [11, 1, 0.9]);
  const published = (await readAll(log, "out")).map(({ value }) => JSON.parse(value));
  assert.equal(published.length, 11);
  const { prediction, truth, modelVersion } = published.find(({ id }) => id === "u");
  assert.deepEqual([prediction, truth, modelVersion], ["lemon", null, version]);

  await log.publish("nycdata", fruitMessages(9, 2));
  assert.equal((await box.json(...SCORE, "--until-idle", "0s")).results.stream.rows, 2);

  assert.match(
    (await box.quiver(...SCORE, "--message-columns", "a,b")).stderr,
    /none of the model's columns.*"colour"/,
  );

  const { results } = await box.json(...SCORE, "--export", "out");
  assert.deepEqual([results.predictions.rows, results.deadLetters.rows], [13, 1]);
  assert.match(box.read("out/predictions.csv"), /^id,prediction,truth,model_version,/);
  assert.match(box.read("out/predictions.csv"), /^"?'=1\+1"?,cherry,lemon,/m);
  assert.match(box.read("out/dead_letters.csv"), /^nycdata,\d,\d+,.*1 comma-separated field.*,not a row,/m);
});

Deno.test("a running scorer takes up a new champion, and shows its live figures", async () => {
  using box = new Sandbox();
  await saveFruitModel(box);
  await using log = new EmbeddedLog(box.home, { partitions: 2 });
  const scorer = box.spawn(...SCORE);
  const ending = finished(scorer);
  try {
    await log.publish("nycdata", fruitMessages(0, 1));
    await eventually("the first prediction", () => storedFruit(box).length > 0);
    const version = await saveFruitModel(box, ["apple", "banana"]);
    await eventually("the new champion", async () => {
      await log.publish("nycdata", fruitMessages(0, 1));
      return storedFruit(box).at(-1)?.model_version === version;
    });
  } finally {
    scorer.kill("SIGINT");
  }
  const { code, stderr } = await ending;
  assert.equal(code, 130, stderr);
  assert.match(stderr, /Took up the new champion/);
  assert.match(stderr, /accuracy [\d.]+, weighted F1 [\d.]+; now [\d,]+ rows\/s, lag \d+/);
  assert.deepEqual([storedFruit(box)[0].prediction, storedFruit(box).at(-1)!.prediction], ["cherry", "apple"]);
});

Deno.test("killing a scorer of the embedded log loses and repeats nothing", async () => {
  using box = new Sandbox();
  await using log = new EmbeddedLog(box.home, { partitions: 4 });
  await checkExactlyOnce(box, log, []);
});

Deno.test("score-stream refuses a loop, a bad name or a bad address before it runs", async () => {
  using box = new Sandbox();
  const cases = [
    [["--output-topic", "nycdata"], /--output-topic must differ from --topic/],
    [["--group", "../up"], /--group cannot be/],
    [["--brokers", "127.0.0.1"], /host:port/],
  ] as const;
  for (const [flags, message] of cases) {
    const { code, stderr } = await box.quiver(...SCORE, ...flags);
    assert.equal(code, 2, stderr);
    assert.match(stderr, message);
  }
});
