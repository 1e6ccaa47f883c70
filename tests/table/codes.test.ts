import assert from "node:assert/strict";
import { tableFromIPC } from "apache-arrow";
import { openTable } from "../../lib/table/table.ts";
import { writeTable } from "../../lib/table/write.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("codes of every width keep their nulls, and parts of stored tables give the bytes of their cells", async () => {
  using box = new Sandbox();
  const stored = async (data, name) => (await writeTable(data, box.path(name), {}), openTable(box.path(name)));
  const columnOf = (levels) =>
    Array.from({ length: 90_003 }, (_, row) => row % 7 && row % 11 ? `v${row * 31 % levels}` : null);
  const cells = { narrow: columnOf(128), middle: columnOf(129), wide: columnOf(43_003), plain: columnOf(1e9) };
  const whole = await stored(cells, "whole");
  const arrow = tableFromIPC(Deno.readFileSync(whole.path));
  assert.deepEqual(arrow.schema.fields.map(({ type }) => type.indices?.bitWidth), [8, 16, 32, undefined]);
  for (const [name, column] of Object.entries(cells)) assert.deepEqual([...arrow.getChild(name)], column);

  // The last part has levels of its own, some of which the others had.
  const parts = [whole.slice(70_001), whole.slice(3, 66_000), (await stored(whole.head(500), "head")).slice(1)];
  const joined = Object.fromEntries(whole.names.map((name) => [name, parts.flatMap((part) => part.values(name))]));
  const [one, other] = [await stored(parts, "parts"), await stored(joined, "joined")];
  assert.deepEqual(Deno.readFileSync(one.path), Deno.readFileSync(other.path));
});
