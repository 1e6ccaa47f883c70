import assert from "node:assert/strict";
import { createEstimator } from "../../lib/ml/learners.ts";
import { ColumnEncoder, learnEncoder } from "../../lib/models/encoding/encoder.ts";
import { LabelReader } from "../../lib/models/encoding/label.ts";
import { SavedModel } from "../../lib/models/model.ts";
import { Champions } from "../../lib/models/champions.ts";
import { fitSmallModel, saveVersion } from "../models/support.ts";
import { TestDashboard } from "./support.ts";

const ROW = { street_code: 250, issued: "07/11/2016", fine: "$36" };

function post(dashboard: TestDashboard, model: string, body: unknown, headers = {}) {
  return dashboard.request(`/api/models/${model}/predict`, { method: "POST", body: JSON.stringify(body), headers });
}

Deno.test("rows are scored by the champion or a named version, and the answer says which", async () => {
  using dashboard = new TestDashboard();
  const first = await saveVersion(dashboard.models, await fitSmallModel());
  const second = await saveVersion(dashboard.models, await fitSmallModel({ model: "tree" }));
  const answer = await post(dashboard, "county", { rows: [ROW], probabilities: true, contributions: true });
  const { model, predictions: [{ baseline, contributions, ...prediction }], warnings } = await answer.json();
  assert.deepEqual([model, warnings], [{ name: "county", version: second, synthetic: true }, []]);
  assert.deepEqual(prediction, { prediction: "NY", confidence: 1, probabilities: { K: 0, NY: 1, Q: 0 } });
  assert.ok(Math.abs(baseline - 1 / 3) < 1e-9 && Math.abs(contributions["Street Code"] - 2 / 3) < 1e-9);

  const named = await (await post(dashboard, `county@${first.slice(0, 6)}`, { rows: [{ street: "T101" }] })).json();
  assert.deepEqual([named.model.version, named.predictions[0].prediction], [first, "Q"]);
  assert.match(named.warnings[0], /lack 2 of the model's 3 columns/);
});

Deno.test("a bad request is refused with its cause, and a large good one is not", async () => {
  using dashboard = new TestDashboard();
  await saveVersion(dashboard.models, await fitSmallModel());
  const many = (count: number) => new Array(count).fill({ ...ROW, remark: { text: "x".repeat(100) } });
  const cases: [string, unknown, number, RegExp][] = [
    ["county", { rows: many(1000) }, 200, /"NY"/],
    ["county", { rows: [] }, 200, /"predictions":\[\]/],
    ["county", { rows: many(1001) }, 413, /1,000 rows/],
    ["county", { rows: many(11), contributions: true }, 413, /10 rows/],
    ["county", { rows: [{ fine: "1".repeat(1e6) }] }, 413, /at most 1/],
    ["county", ROW, 400, /rows/],
    ["county", { rows: [ROW, 5] }, 400, /Row 2 is not an object/],
    ["county", { rows: [{ fine: [1] }] }, 400, /list or an object/],
    ["county", { rows: [{ other: 1 }] }, 400, /none of the model's columns/],
    ["county", { rows: [ROW], contributions: true }, 400, /gives no contributions/],
    ["countu", { rows: [ROW] }, 404, /county/],
    ["county@zz", { rows: [ROW] }, 404, /no version/],
    ["..%2Fcounty", { rows: [ROW] }, 404, /no model named/],
  ];
  for (const [model, body, status, text] of cases) {
    const answer = await post(dashboard, model, body);
    assert.match(await answer.text(), text);
    assert.equal(answer.status, status, String(text));
  }
});

Deno.test("scoring is under the dashboard's access rules", async () => {
  const token = "a-secret-of-some-length";
  using dashboard = new TestDashboard(token);
  await saveVersion(dashboard.models, await fitSmallModel());
  const authorization = `Bearer ${token}`;
  const statuses = [];
  for (const headers of [{}, { authorization }, { authorization, origin: "http://other.test" }]) {
    statuses.push((await post(dashboard, "county", { rows: [ROW] }, headers)).status);
  }
  assert.deepEqual(statuses, [401, 200, 403]);
});

Deno.test("a new champion is taken up, and one that cannot be loaded leaves the last in place", async () => {
  using dashboard = new TestDashboard();
  let now = 0;
  const problems: string[] = [];
  const champions = new Champions(dashboard.models, (problem) => problems.push(problem), {
    now: () => now,
    longestWaitMs: 60_000,
  });
  const settled = async () => {
    now += 2000;
    return (await champions.get("county")).version;
  };
  await assert.rejects(champions.get("county"), /no model named/);
  const first = await saveVersion(dashboard.models, await fitSmallModel());
  assert.equal(await settled(), first);
  const second = await saveVersion(dashboard.models, await fitSmallModel({ model: "tree" }));
  assert.equal(await settled(), second);
  const third = await saveVersion(dashboard.models, await fitSmallModel({ model: "logistic" }));
  Deno.removeSync(`${dashboard.home}/models/county/${third}.model`);
  assert.deepEqual([await settled(), await settled(), problems.length], [second, second, 1]);
  assert.match(problems[0], /Still scoring with county .* is missing/);
});

Deno.test("the catalog is read again only when it has changed", async () => {
  using dashboard = new TestDashboard();
  const { models } = dashboard;
  const first = await saveVersion(models, await fitSmallModel());
  const get = models.store.get.bind(models.store);
  let reads = 0;
  models.store.get = (name) => (reads++, get(name));
  assert.deepEqual([await models.champion("county"), await models.champion("county"), reads], [first, first, 1]);
  const second = await saveVersion(models, await fitSmallModel({ model: "tree" }));
  assert.equal(await models.champion("county"), second);
  await models.rollBack("county");
  assert.equal(await models.champion("county"), first);
  Deno.removeSync(`${dashboard.home}/models/county`, { recursive: true });
  assert.equal(await models.champion("county"), undefined);
});

Deno.test("the limit on a body holds when its length is stated", async () => {
  using dashboard = new TestDashboard();
  await saveVersion(dashboard.models, await fitSmallModel());
  for (const [fine, status] of [["1", 200], ["1".repeat(1e6), 413]] as const) {
    const body = { rows: [{ fine }] };
    const answer = await post(dashboard, "county", body, { "content-length": `${JSON.stringify(body).length}` });
    assert.equal(answer.status, status);
  }
});

Deno.test("the answer warns of unreadable values and of rows that tell nothing, but not of gaps", async () => {
  using dashboard = new TestDashboard();
  await saveVersion(dashboard.models, await fitSmallModel());
  const warningsOn = async (...rows: object[]) => (await (await post(dashboard, "county", { rows })).json()).warnings;
  const gaps = [null, "", " ", "N/A", "-"].map((gap) => ({ street_code: "unseen", issued: gap, fine: gap }));
  assert.deepEqual(await warningsOn(ROW, { fine: 0 }, ...gaps), []);
  assert.deepEqual(await warningsOn({ ...ROW, fine: "twelve" }, { other: 1 }, { issued: "soon", fine: "12 or so" }), [
    "Scored 1 row with none of the model's columns, such as row 2.",
    'Took 1 value of "Issued" as missing, such as "soon": the model expects a date, like 2025-03-04.',
    'Took 2 values of "Fine" as missing, such as "twelve": the model expects a number.',
  ]);
});

Deno.test("long codes sent as JSON numbers find their own categories", async () => {
  using dashboard = new TestDashboard();
  const codes = ["12345678901234567890", "12345678901234567891"];
  const encoder = learnEncoder({ name: "card", column: "card", reading: "category" }, [codes]);
  const label = { kind: "class" as const, column: "kind", classes: ["a", "b"] };
  const data = { rows: 2, features: [new ColumnEncoder(encoder).encode(2, [codes])] };
  const learner = await createEstimator({ model: "bayes" }).fit(data, new LabelReader(label).target(["a", "b"]));
  await saveVersion(
    dashboard.models,
    new SavedModel({ label, encoders: [encoder], header: ["card", "kind"] }, learner),
  );
  const body = `{"rows": [${codes.map((code) => `{"card": ${code}}`)}]}`;
  const { predictions } = await (await dashboard.request("/api/models/county/predict", { method: "POST", body }))
    .json();
  assert.deepEqual(predictions.map(({ prediction }: { prediction: string }) => prediction), ["a", "b"]);
});
