import assert from "node:assert/strict";
import { relative } from "node:path";
import { AuditLog } from "../../lib/cache/reads/audit-log.ts";
import { dependenciesOf } from "../../lib/cache/reads/dependencies.ts";
import { NOTE_PREFIX } from "../../lib/cache/reads/notes.ts";
import { Sandbox } from "../support/sandbox.ts";

const noted = (note: object) => ({ permission: "env", value: NOTE_PREFIX + JSON.stringify(note) });

/** What lies outside `seeds` among the dependencies of a copy whose thread starts late. */
function besideSeeds(...during: string[]) {
  using box = new Sandbox();
  for (const name of ["seeds/a", "out/seeds/a"]) box.write(name, "a");
  const ofCopy = ["seeds", "out/seeds", box.path("out"), "out", "out/seeds", "seeds/a", "out/seeds/a"];
  const log = new AuditLog(box.folder, box.home, Date.now());
  const lines = [
    noted({ type: "copy", path: "out/seeds" }),
    noted({ type: "enter", accesses: [["tree", "seeds"], ["change", "out/seeds"]] }),
    noted({ type: "leave" }),
    ...[...ofCopy, ...during].map((value) => ({ permission: "read", value })),
    noted({ type: "copy" }),
  ];
  log.push(lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
  return dependenciesOf(log.load).map(({ kind, path }) => `${kind} ${relative(box.folder, path)}`)
    .filter((dependency) => !dependency.includes(" seeds"));
}

Deno.test("an asynchronous copy does not depend on its target or on the folders above that", () => {
  assert.deepEqual(besideSeeds(), []);
});

Deno.test("a task that lists the folder above the target meanwhile does depend on it", () => {
  assert.deepEqual(besideSeeds("out"), ["listing out"]);
});
