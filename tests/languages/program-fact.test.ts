import assert from "node:assert/strict";
import contentsOfProgram from "../../lib/command/program-fact.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("a program that is edited at once, to the same size and time, has another hash", () => {
  using box = new Sandbox();
  const hashes = [1, 2, 3, 3].map((version) => {
    const path = box.write("tool", `#!/bin/sh\necho ${version}`);
    Deno.chmodSync(path, 0o755);
    Deno.utimeSync(path, 1e9, 1e9);
    return contentsOfProgram(path);
  });
  assert.equal(new Set(hashes).size, 3);
});
