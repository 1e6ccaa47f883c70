import assert from "node:assert/strict";
import { entriesOf } from "../../../lib/base/files.ts";
import { modulePath } from "../../../lib/base/installation.ts";
import { OutlineCache } from "../../../lib/cache/code/outline-cache.ts";
import { Sandbox } from "../../support/sandbox.ts";

Deno.test("the outlines of Quiver's modules are shared by homes, and follow an edit or damage", () => {
  using box = new Sandbox();
  let homes = 0;
  const nameIn = (text: string, shipped = "shipped", path = modulePath("lib/made-up")) => {
    const cache = new OutlineCache(box.path(`home-${++homes}`), box.path("w.ts"), box.path(shipped));
    const [name] = cache.ofModule(path, text).units[0].names;
    cache.save();
    return [name, entriesOf(box.path(`home-${homes}`)).length];
  };
  assert.deepEqual(nameIn("const first = 1;"), ["first", 0]);
  const file = `shipped/${entriesOf(box.path("shipped"))[0].name}`;
  Deno.utimeSync(box.path(file), 1, 1);
  assert.deepEqual([nameIn("const first = 1;"), Number(Deno.statSync(box.path(file)).mtime)], [["first", 0], 1000]);
  assert.deepEqual(nameIn("const other = 1;"), ["other", 0]);
  box.write(file, box.read(file).replaceAll("other", "wrong"));
  assert.deepEqual(nameIn("const other = 1;"), ["other", 0]);

  // The home takes a user's module, and any where the installation cannot be written.
  assert.deepEqual(nameIn("const mine = 1;", "shipped", box.path("w.ts")), ["mine", 1]);
  assert.deepEqual(nameIn("const other = 1;", `${file}/below`), ["other", 1]);
});
