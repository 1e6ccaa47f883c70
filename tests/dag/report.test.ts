import assert from "node:assert/strict";
import { progressText } from "../../lib/dag/report.ts";

Deno.test("progress in percent reads as a percentage, and a count as a count", () => {
  assert.equal(progressText({ done: 40, total: 100, label: "percent" }), "40%");
  assert.equal(progressText({ done: 40, total: 100, label: "rows" }), "40 of 100 rows");
});
