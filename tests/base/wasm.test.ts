import assert from "node:assert/strict";
import { join } from "node:path";
import { QUIVER_ROOT } from "../../lib/base/installation.ts";
import { headingOf, PROGRAMS } from "../../scripts/wasm.ts";

Deno.test("each compiled module was made from today's sources", () => {
  for (const [entry, module] of Object.entries(PROGRAMS)) {
    const [heading] = Deno.readTextFileSync(join(QUIVER_ROOT, module)).split("\n");
    assert.equal(heading, headingOf(entry), "Run: deno task wasm");
  }
});
