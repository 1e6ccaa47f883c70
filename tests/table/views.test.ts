import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { basename } from "node:path";
import * as fc from "fast-check";
import type { Columns } from "../../lib/table/columns.ts";
import { SOURCE } from "../../lib/table/frame.ts";
import { type Frame, openInputTable, openTable, type Table, type TableData } from "../../lib/table/table.ts";
import { encodeView } from "../../lib/table/view/format.ts";
import { openView } from "../../lib/table/view/open.ts";
import { writeTable } from "../../lib/table/write.ts";
import { Sandbox } from "../support/sandbox.ts";

const newPath = (box: Sandbox) => box.path(crypto.randomUUID());
const isView = (table: Table) => table[SOURCE].origin!().table.isView;

/** As a stage stores it, and as the next one takes it. */
async function stored(box: Sandbox, data: TableData, { declared = {} as Columns, viewFrom = Infinity } = {}) {
  const path = newPath(box);
  const { view } = await writeTable(data, path, declared, { viewFrom });
  if (!view) return openInputTable(path);
  const own = box.write(crypto.randomUUID(), encodeView({ ...view, files: view.files.map((file) => basename(file)) }));
  return openView(own, { pathOf: (name) => box.path(name), wholePath: () => newPath(box) });
}

/** Stores it as a view if it can be one, and compares that with the same cells decoded and written in one file. */
async function viewed(
  box: Sandbox,
  tables: Table[],
  reshape: (...tables: Table[]) => TableData,
  declared: Columns = {},
) {
  const path = newPath(box);
  await writeTable(reshape(...tables.map((table) => openTable(table.path))), path, declared);
  const [view, plain] = [await stored(box, reshape(...tables), { declared, viewFrom: 1 }), openTable(path)];
  assert.deepEqual(Object.entries(view.columns), Object.entries(plain.columns));
  assert.ok(Buffer.from(Deno.readFileSync(view.path)).equals(Deno.readFileSync(path)), "the bytes differ");
  for (const name of plain.names) {
    const cells = plain.values(name);
    assert.deepEqual(view.values(name), cells);
    assert.deepEqual(view.categories(name), plain.categories(name));
    assert.deepEqual([...view.batches()].flatMap((batch) => batch.values(name)), cells);
    assert.deepEqual(view.slice(3, -2).values(name), cells.slice(3, -2));
  }
  return view;
}

Deno.test("a view, and a view of views, has the cells and levels of the table that it stands for", async () => {
  using box = new Sandbox();
  const row = fc.record({
    few: fc.option(fc.constantFrom("a", "b", "", "né")),
    many: fc.option(fc.string()),
    empty: fc.constant(null),
    sparse: fc.constantFrom(null, null, null, null, null, null, null, "y"),
    2020: fc.option(fc.integer()),
    flag: fc.option(fc.boolean()),
    id: fc.option(fc.bigInt(-9n, 9n)),
    tags: fc.option(fc.array(fc.constantFrom("x", "y"), { maxLength: 2 })),
  });
  const declared = { few: "string", empty: "date", 2020: "int32", tags: "list<string>" } as const;
  const step = fc.oneof(
    fc.array(fc.nat(4), { minLength: 1 }).map((keep) => (rows: Frame) => rows.filter((at) => keep[at % keep.length])),
    fc.tuple(fc.nat(11), fc.integer({ min: -9, max: -1 })).map(([from, to]) => (rows: Frame) => rows.slice(from, to)),
    fc.constant((rows: Frame) => rows.select(rows.names.toReversed().slice(1))),
    fc.constant((rows: Frame) => rows.with({ few: Array.from({ length: rows.numRows }, (_, at) => `new ${at % 2}`) })),
    fc.constant((rows: Frame) => rows.with({ many: new Array(rows.numRows).fill(null) })),
  );
  const files = fc.array(fc.array(row, { maxLength: 70, size: "max" }), { minLength: 1, maxLength: 3 });
  const reshaping = fc.array(fc.tuple(fc.nat(), fc.array(step, { maxLength: 2 })), { minLength: 1, maxLength: 4 });
  const viewsAtDepth = [0, 0, 0];
  const property = fc.asyncProperty(files, fc.tuple(reshaping, reshaping, reshaping), async (files, stages) => {
    let tables = await Promise.all(files.map((rows) => stored(box, rows, { declared })));
    for (const [depth, parts] of stages.entries()) {
      const view = await viewed(
        box,
        tables,
        (...tables) =>
          parts.map(([at, steps]) => steps.reduce((rows, step) => step(rows), tables[at % tables.length] as Frame)),
      );
      viewsAtDepth[depth] += Number(isView(view));
      tables = [view];
    }
  });
  await fc.assert(property, { seed: 5, numRuns: 50 });
  assert.ok(viewsAtDepth.every((count) => count >= 20), String(viewsAtDepth));
});

Deno.test("a long view spans its files' batches, and has new columns of its own", async () => {
  using box = new Sandbox();
  const column = (length: number, levels: number, prefix: string) => ({
    codes: Int32Array.from({ length }, (_, row) => row % 11 === 0 ? -1 : row * 7919 % levels),
    levels: Array.from({ length: levels }, (_, level) => `${prefix}${level}`),
  });
  const tables = await Promise.all(
    [70_001, 66_000].map((length) =>
      stored(box, { id: column(length, length, `${length}-`), shop: column(length, 300, `${length % 2}`) })
    ),
  );
  const joined = await viewed(box, tables, (...tables) => tables);
  assert.deepEqual([...joined.batches()].map(({ numRows }) => numRows), [65_536, 4465, 65_536, 464]);
  assert.deepEqual([...joined.batches(50_000)].map(({ numRows }) => numRows), [50_000, 50_000, 36_001]);
  const inBatchesOf = async (rows: number) => {
    const odd = (table: Table) => table.batches(rows).map((batch) => batch.filter((row) => row % 5 !== 0));
    return isView(await viewed(box, [tables[0]], odd));
  };
  assert.deepEqual([await inBatchesOf(10_001), await inBatchesOf(5000)], [true, false]);
  const numbered = (table: Table) => table.with({ n: Int32Array.from({ length: table.numRows }, (_, row) => row) });
  const most = await viewed(box, [joined], (table) => numbered(table).filter((row) => row % 9 !== 4));
  assert.ok(isView(await viewed(box, [most], (table) => table.slice(13).filter((row) => row % 7 !== 0))));
});

Deno.test("a column whose parts differ in type is cast as it is without a view", async () => {
  using box = new Sandbox();
  const rest = { a: ["x", "y"], b: ["x", "y"] };
  const tables = [await stored(box, { n: [0.5, 1], ...rest }), await stored(box, { n: ["2", "3"], ...rest })];
  const view = await viewed(box, tables, (...tables) => tables);
  assert.deepEqual([isView(view), view.values("n")], [true, [0.5, 1, 2, 3]]);
  const cast = await viewed(box, [tables[1]], (table) => table, { n: "int32" });
  assert.deepEqual([isView(cast), cast.values("n")], [true, [2, 3]]);
});

Deno.test("a column that begins with nulls of another type has the type that it has without a view", async () => {
  using box = new Sandbox();
  for (const [n, type] of [[null, "string"], [1, "int32"]] as const) {
    const table = await stored(box, { n: [n], a: ["x"], b: ["y"] }, { declared: { n: "int32" } });
    const view = await viewed(box, [table], (table) => [table.with({ n: [null] }), table]);
    assert.deepEqual([isView(view), view.columns.n], [true, type]);
  }
});

Deno.test("a table is stored whole if it is small, takes little of its inputs, or reorders them", async () => {
  using box = new Sandbox();
  const table = await stored(box, { n: Int32Array.from({ length: 100 }, (_, row) => row) });
  const becomesView = async (data: TableData, viewFrom = 1) => isView(await stored(box, data, { viewFrom }));
  assert.deepEqual([await becomesView(table, 100), await becomesView(table, 101)], [true, false]);
  assert.deepEqual([await becomesView(table.head(50)), await becomesView(table.head(49))], [true, false]);
  assert.equal(await becomesView(table.take(table.numbers("n").toReversed())), false);
  assert.equal(await becomesView(openTable(table.path)), false, "A table that is no input may be gone tomorrow.");
});

Deno.test("a view of a newer format is refused", () => {
  using box = new Sandbox();
  const view = openView(box.write("a.view", '{"format":2}'), { pathOf: String, wholePath: String });
  assert.throws(() => view.numRows, /has format version 2, but this Quiver reads up to version 1/);
});
