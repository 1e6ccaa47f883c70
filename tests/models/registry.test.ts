import assert from "node:assert/strict";
import { openRegistry } from "../../lib/models/registry.ts";
import { Sandbox } from "../support/sandbox.ts";
import { fitSmallModel } from "./support.ts";

const scores = { accuracy: 1 };
const rows = { train: 60, test: 1 };
const facts = {
  learner: "bayes",
  settings: {},
  label: "County",
  synthetic: false,
  rows,
  holdout: "",
  cv: scores,
  test: scores,
};
const wins = () => Promise.resolve({ promoted: true, reason: "" });
const loses = () => Promise.resolve({ promoted: false, reason: "" });
const fileNumber = async (smoothing: number) => (await fitSmallModel({ model: "bayes", smoothing })).encode();

Deno.test("saving the same bytes again gives the same version, and does not undo a rollback", async () => {
  using box = new Sandbox();
  const registry = openRegistry(undefined, box.home);
  const first = await registry.submit("m", await fileNumber(1), facts, loses);
  const second = await registry.submit("m", await fileNumber(2), facts, wins);
  assert.deepEqual([first.champion, second.champion], [first.version, second.version]);
  assert.equal(await registry.rollBack("m"), first.version);
  assert.deepEqual(await registry.submit("m", await fileNumber(2), facts, wins), {
    version: second.version,
    champion: first.version,
    verdict: { promoted: true, reason: "" },
    isJudged: false,
  });
  assert.equal((await registry.catalog("m")).versions.length, 2);
  await assert.rejects(registry.rollBack("m"), /no earlier champion/);
  assert.equal(await registry.promote("m", second.version.slice(0, 5)), second.version);
  assert.deepEqual((await registry.load("m")).model.encode(), await fileNumber(2));
});

Deno.test("a challenger is judged again when the champion changes under it", async () => {
  using box = new Sandbox();
  const registry = openRegistry(undefined, box.home);
  const first = await registry.submit("m", await fileNumber(1), facts, wins);
  const met: string[] = [];
  let rival = "";
  const late = await registry.submit("m", await fileNumber(2), facts, async (champion) => {
    const { version } = champion!;
    met.push(version);
    rival ||= (await registry.submit("m", await fileNumber(3), facts, wins)).version;
    return { promoted: version === first.version, reason: "" };
  });
  assert.deepEqual(met, [first.version, rival]);
  assert.equal(late.champion, rival);
  assert.equal((await registry.catalog("m")).versions.length, 3);
});

Deno.test("wrong names, altered files and newer catalogs are refused in words", async () => {
  using box = new Sandbox();
  const registry = openRegistry(box.path("store"), box.home);
  const { version } = await registry.submit("county", await fileNumber(1), facts, wins);
  await assert.rejects(registry.load("conty"), /no model named "conty".*Did you mean "county"/);
  await assert.rejects(registry.load("../county"), /cannot name a model/);
  await assert.rejects(registry.load("county", "zzz"), /no version "zzz"/);
  box.write(`store/county/${version}.model`, await fileNumber(2));
  await assert.rejects(registry.load("county"), /was changed after it was saved/);
  box.write("store/county/catalog.json", '{"format": 2}');
  await assert.rejects(registry.load("county"), /format version 2/);
});
