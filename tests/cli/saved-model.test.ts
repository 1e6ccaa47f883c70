import assert from "node:assert/strict";
import { savedModelText } from "../../lib/cli/report/saved-model.ts";

Deno.test("the summary says in words which version predicts, and leaves other results alone", () => {
  const saved = { name: "churn", version: "b2", promoted: false, held: false, reason: null, champion: "a1" };
  assert.deepEqual(
    [{ champion: "b2" }, {}, { held: true, champion: null }].map((own) => savedModelText({ ...saved, ...own })),
    [
      "churn, version b2: the champion, which predictions use",
      "churn, version b2: not promoted; predictions still use the champion, a1",
      "churn, version b2: held for review; there is no champion to predict with",
    ],
  );
  assert.equal(savedModelText({ ...saved, mine: 1 }), undefined);
  assert.equal(savedModelText({ name: "churn", version: "b2" }), undefined);
});
