import assert from "node:assert/strict";
import { readTable, source, table, task, value } from "quiver";
import { z } from "zod";

// `deno check` is the judge here: it fails if an expected error does not occur.
Deno.test("the types take tables that have the declared columns, and refuse those that cannot", () => {
  const output = table({ county: "string", fine: "float64" });
  const tasks = [
    task({ inputs: { file: source() }, output, run: ({ file }) => readTable(file) }),
    task({ inputs: { tickets: output }, output, run: ({ tickets }) => tickets.lazy() }),
    task({ inputs: {}, output, run: () => [{ county: "K", fine: 1, extra: true }] }),
    task({ inputs: {}, output, run: () => ({ county: ["K"], fine: Float64Array.of(1), extra: [true] }) }),
    task({ inputs: { tickets: output }, output: value(z.number()), run: ({ tickets }) => tickets.rows()[0].fine ?? 0 }),
    // @ts-expect-error: the rows lack "fine".
    task({ inputs: {}, output, run: () => [{ county: "K" }] }),
    // @ts-expect-error: the columns lack "fine".
    task({ inputs: {}, output, run: () => ({ county: ["K"] }) }),
    // @ts-expect-error: a fine is not a Date.
    task({ inputs: {}, output, run: () => [{ county: "K", fine: new Date(0) }] }),
  ];
  assert.equal(tasks.length, 8);
});
