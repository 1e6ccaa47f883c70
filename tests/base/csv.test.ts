import assert from "node:assert/strict";
import { csvField } from "../../lib/base/formats/csv.ts";

Deno.test("a CSV field that a spreadsheet would run stays text, and numbers stay numbers", () => {
  const cells = ["=1+1", " @x", "-2+3", "-2.5", -2, 'say "a,b"', "a;=b", null];
  assert.deepEqual(cells.map(csvField), ["'=1+1", "' @x", "'-2+3", "-2.5", "-2", '"say ""a,b"""', '"a;=b"', ""]);
});
