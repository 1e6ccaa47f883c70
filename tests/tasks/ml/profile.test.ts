import assert from "node:assert/strict";
import { vectorOf } from "../../../lib/table/frame.ts";
import type { TextVector } from "../../../lib/table/vector.ts";
import { sharesOf } from "../../../lib/tasks/ml/prepare/column-shares.ts";
import { featurize, profile } from "../../../lib/tasks/ml/prepare/tasks.ts";
import { listFolds } from "../../../lib/tasks/ml/fit/tasks.ts";
import { describeMerged, learnLabel } from "../../../lib/tasks/ml/label.ts";
import { Sandbox } from "../../support/sandbox.ts";
import { column, contextIn, runTask, storedTable } from "./support.ts";

const DATA = {
  index: column(100, (row) => row),
  email: column(100, (row) => `${row}@example.com`),
  price: column(100, (row) => row * 1.5),
  day: column(100, (row) => new Date(Date.UTC(2024, 0, row))),
  town: column(100, (row) => row < 30 ? null : row < 80 ? "x" : "y"),
  empty: column(100, () => null),
  same: column(100, () => "s"),
  leak: column(100, (row) => row % 2),
  y: column(100, (row) => row % 2 === 0),
};

async function profiled(options: object = {}) {
  using box = new Sandbox();
  const inputs = { label: "y", only: undefined, exclude: { Leak: "leaks" }, lenient: false, limits: {}, ...options };
  return await runTask(profile, { rows: await storedTable(box, DATA), ...inputs }, contextIn(box));
}

Deno.test("each column is measured, and each dropped one has its reason", async () => {
  const { columns, kept } = await profiled();
  assert.deepEqual(kept, ["price", "day", "town"]);
  assert.deepEqual(columns.flatMap(({ name, dropped }) => dropped ? [`${name}: ${dropped}`] : []), [
    "index: numbers the rows",
    "email: differs in nearly every row, like an id",
    "empty: always empty",
    "same: always the same",
    "leak: leaks",
  ]);
  assert.deepEqual(columns[4], {
    name: "town",
    type: "string",
    missing: 0.3,
    distinct: 0.02,
    constant: 0.5,
    dropped: null,
  });
});

Deno.test("shares are right for text without a dictionary, and for numbers", async () => {
  using box = new Sandbox();
  const ids = column(70_000, (row) => row % 10 === 0 ? null : row % 10 === 1 ? "same" : `id ${row}`);
  const rows = await storedTable(box, { ids, zeros: ids.map((id, row) => id === null ? null : row % 2 ? -0 : 0) });
  assert.equal((vectorOf(rows, "ids") as TextVector).levels.distinct, false);
  assert.deepEqual(sharesOf(rows, "ids"), { missing: 0.1, distinct: 56_001 / 70_000, constant: 0.1 });
  assert.deepEqual(sharesOf(rows, "zeros"), { missing: 0.1, distinct: 1 / 70_000, constant: 0.9 });
});

Deno.test("listed features are kept though they look like ids, and limits drop more", async () => {
  assert.deepEqual((await profiled({ only: ["index", "town"], limits: { maxMissing: 0.1 } })).kept, ["index"]);
  await assert.rejects(
    profiled({ only: ["town"], limits: { maxMissing: 0.1 } }),
    /No column is left.*town \(30% missing\)/s,
  );
});

Deno.test("a misspelt column to exclude is an error, since it would leak", async () => {
  await assert.rejects(profiled({ exclude: { leek: "leaks" } }), /no column "leek". Did you mean "leak"/);
});

Deno.test("a column's type decides its features, unless readAs does", async () => {
  using box = new Sandbox();
  const rows = await storedTable(box, DATA);
  const inputs = { rows, columns: ["price", "day", "leak"], id: undefined, lenient: false, conventions: {} };
  const { schema: { encoders } } = await runTask(
    featurize,
    { ...inputs, label: { column: "y" }, readAs: { LEAK: "category" } },
    contextIn(box),
  );
  assert.deepEqual(encoders.map(({ reading }) => reading), ["number", "date", "weekday", "month", "time", "category"]);
});

Deno.test("a label's values decide between classes and numbers", async () => {
  using box = new Sandbox();
  const rows = await storedTable(box, { ...DATA, many: column(100, (row) => `c${row}`) });
  assert.deepEqual(["y", "leak", "price", "index"].map((column) => learnLabel(rows, { column }).kind), [
    "class",
    "class",
    "number",
    "number",
  ]);
  assert.throws(() => learnLabel(rows, { column: "same" }), /Every training row has same "s"/);
});

Deno.test("labels that count as one class are named, and mere padding is not", async () => {
  using box = new Sandbox();
  const rows = await storedTable(box, { mixed: ["Yes", "no", "YES", "no"], padded: ["Yes", "no", "Yes ", null] });
  const noteOn = (column: string, spellings?: Record<string, string>) =>
    describeMerged(rows, learnLabel(rows, { column, spellings }));
  assert.match(noteOn("mixed")!, /are one class: "Yes", "YES"\. /);
  assert.equal(noteOn("padded"), undefined);
  assert.equal(noteOn("mixed", { yes: "Y", no: "N" }), undefined);
});

Deno.test("a small table gets fewer folds, and a note", async () => {
  using box = new Sandbox();
  const context = contextIn(box);
  const rows = await storedTable(box, { a: column(13, (row) => row) });
  assert.equal((await runTask(listFolds, { rows, folds: 5, time: undefined, id: undefined }, context)).length, 3);
  assert.deepEqual(context.notes, ["Using 3 folds, not 5: there are only 13 training rows."]);
});
