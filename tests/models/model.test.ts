import assert from "node:assert/strict";
import { SavedModel } from "../../lib/models/model.ts";
import { Tally } from "../../lib/models/tally.ts";
import { COLUMNS, fitSmallModel } from "./support.ts";

Deno.test("every classifier saves, loads and predicts identically", async () => {
  for (const model of ["forest", "tree", "boosting", "logistic", "bayes"] as const) {
    const fitted = await fitSmallModel({ model });
    const loaded = SavedModel.decode(fitted.encode());
    const scored = loaded.score({ rows: 60, columns: COLUMNS });
    assert.deepEqual(scored, fitted.score({ rows: 60, columns: COLUMNS }), model);
    assert.deepEqual(scored.predicted, COLUMNS.County, model);
    assert.deepEqual(loaded.encode(), fitted.encode(), model);
  }
});

Deno.test("another export of the same rows is scored alike", async () => {
  const model = await fitSmallModel();
  const original = {
    "Street Code": ["0019", "250", "T101"],
    Issued: ["07/10/2016", "07/11/2016", "07/12/2016"],
    Fine: ["35", "1036", ""],
    County: ["K", "NY", ""],
  };
  const resaved = {
    street_code: [19, "250.0", " t101 "],
    ISSUED: ["2016-07-10T00:00:00.000", "7/11/16", new Date("2016-07-12")],
    fine: [35, "$1,036.00", "NA"],
    county: ["Kings", "mn", "NULL"],
  };
  const scored = model.score({ rows: 3, columns: resaved });
  assert.deepEqual(scored, model.score({ rows: 3, columns: original }));
  assert.deepEqual(scored.truth, ["K", "NY", null]);
});

Deno.test("messages in one batch may spell a column differently, or use its alias", async () => {
  const columns = { street_code: ["19", null, null], "STREET CODE": [null, "250", null], Street: [null, null, "T101"] };
  assert.deepEqual((await fitSmallModel()).score({ rows: 3, columns }).predicted, ["K", "NY", "Q"]);
});

Deno.test("absent columns count as missing values, with a warning, unless all are absent", async () => {
  const model = await fitSmallModel();
  assert.equal(model.checkColumns(["streetcode", "issued", "FINE"]), undefined);
  assert.match(model.checkColumns(["Street Code"])!, /lack 2 of the model's 3 columns.*"Issued", "Fine"/);
  assert.throws(() => model.checkColumns(["a", "b"]), /none of the model's columns/);
  assert.deepEqual(
    model.score({ rows: 1, columns: { street: ["250"] } }),
    model.score({ rows: 1, columns: { street: ["250"], issued: [""], fine: [null] } }),
  );
});

Deno.test("a tally counts an unknown class as wrong, and leaves out rows without a label", () => {
  const tally = new Tally(["a", "b"]);
  assert.equal(tally.scores(), undefined);
  tally.add({ predicted: ["a", "a", "b"], truth: ["a", "c", null] }).add({ predicted: ["b", "b"], truth: ["b", "b"] });
  assert.deepEqual(tally.confusion, [[1, 0, 0], [0, 2, 0], [1, 0, 0]]);
  assert.equal(tally.scores()!.accuracy, 0.75);
  assert.deepEqual(new Tally().add({ predicted: [1, 5, 9], truth: [4, 2, null] }).scores(), { rmse: 3 });
});

Deno.test("a tally stays small when every label differs, and its accuracy stays right", () => {
  const truth = [...Array.from({ length: 2999 }, (_, row) => `id ${row}`), "b"];
  const tally = new Tally().add({ truth, predicted: truth.map((label) => label === "b" ? "b" : "a") });
  assert.ok(tally.classes.length < 1010);
  assert.equal(tally.scores()!.accuracy, 1 / 3000);
});
