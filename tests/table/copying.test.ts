import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { ArrowFile } from "../../lib/table/arrow/file.ts";
import type { Columns } from "../../lib/table/columns.ts";
import { type Frame, openInputTable, openTable, type Table, type TableData } from "../../lib/table/table.ts";
import { writeTable } from "../../lib/table/write.ts";
import { Sandbox } from "../support/sandbox.ts";

async function stored(box: Sandbox, data: TableData, declared: Columns = {}) {
  const path = box.path(`${crypto.randomUUID()}.arrow`);
  await writeTable(data, path, declared);
  return path;
}

/** Only a stage's inputs are copied as they are stored. Other tables are decoded, which gives the bytes to match. */
async function assertCopiedAlike(
  box: Sandbox,
  paths: string[],
  reshape: (...tables: Table[]) => TableData,
  declared: Columns = {},
) {
  const copied = await stored(box, reshape(...paths.map(openInputTable)), declared);
  const decoded = await stored(box, reshape(...paths.map((path) => openTable(path))), declared);
  assert.ok(Buffer.from(Deno.readFileSync(copied)).equals(Deno.readFileSync(decoded)), String(reshape));
  return openTable(copied);
}

Deno.test("any parts of stored tables are copied to the bytes that their cells would give", async () => {
  using box = new Sandbox();
  const row = fc.record({
    few: fc.option(fc.constantFrom("a", "b", "", "né")),
    many: fc.option(fc.string()),
    empty: fc.constant(null),
    sparse: fc.constantFrom(null, null, null, null, "y", "z"),
    n: fc.option(fc.integer()),
    flag: fc.option(fc.boolean()),
    id: fc.option(fc.bigInt(-9n, 9n)),
  });
  const step = fc.oneof(
    fc.array(fc.boolean(), { minLength: 1 }).map((keep) => (rows: Frame) =>
      rows.filter((at) => keep[at % keep.length])
    ),
    fc.tuple(fc.integer({ min: -9, max: 9 }), fc.nat(60)).map(([from, to]) => (rows: Frame) => rows.slice(from, to)),
    fc.array(fc.nat()).map((at) => (rows: Frame) => rows.take(rows.numRows ? at.map((at) => at % rows.numRows) : [])),
    fc.constant((rows: Frame) => rows.select(rows.names.toReversed().slice(1))),
    fc.constant((rows: Frame) => rows.with({ few: Array.from({ length: rows.numRows }, (_, at) => `new ${at % 2}`) })),
  );
  const tables = fc.array(fc.array(row, { maxLength: 60, size: "max" }), { minLength: 1, maxLength: 3 });
  const parts = fc.array(fc.tuple(fc.nat(), fc.array(step, { maxLength: 3 })), { maxLength: 4 });
  const declared = { few: "string", many: "string", empty: "string", sparse: "string", n: "int32" } as const;
  const property = fc.asyncProperty(tables, parts, async (tables, parts) => {
    const paths = await Promise.all(tables.map((rows) => stored(box, rows, declared)));
    await assertCopiedAlike(
      box,
      paths,
      (...tables) =>
        parts.map(([at, steps]) => steps.reduce((rows, step) => step(rows), tables[at % tables.length] as Frame)),
    );
  });
  await fc.assert(property, { seed: 3, numRuns: 80 });
});

Deno.test("a long table is copied across its batches, while its dictionaries shrink, grow and overflow", async () => {
  using box = new Sandbox();
  const length = 150_000;
  const column = (levels: number, prefix: string, isNull = (row: number) => row % 11 === 0) => ({
    codes: Int32Array.from({ length }, (_, row) => isNull(row) ? -1 : row * 7919 % levels),
    levels: Array.from({ length: levels }, (_, level) => `${prefix}${level}`),
  });
  const paths = await Promise.all(["a", "b"].map((prefix) =>
    stored(box, {
      id: column(length, prefix),
      byte: column(128, prefix),
      short: column(30_000, prefix, () => false),
      word: column(70_000, prefix),
      n: Float64Array.from({ length }, (_, row) => row % 13 === 0 ? NaN : row),
      late: column(5, "", (row) => row < 140_000),
    })
  ));
  const most = await assertCopiedAlike(box, paths, (table) => table.filter((row) => row % 67 !== 1));
  assert.deepEqual(most.slice(-1).rows(), openTable(paths[0]).slice(-1).rows());
  await assertCopiedAlike(box, paths, (table) => table.batches().map((batch) => batch.filter((row) => row % 5 === 2)));
  await assertCopiedAlike(box, paths, (table) => table.slice(65_530, 131_080));
  await assertCopiedAlike(box, paths, (...tables) => tables);
  await assertCopiedAlike(box, paths, (table) => [1, 2, 3].map(() => table.head(40_000)));
  // The most ids that a dictionary takes, and one more.
  for (const count of [2 ** 17, 2 ** 17 + 1]) {
    const ids = (table: Table) => table.select(["id"]).filter((row) => row % 11 !== 0).head(count);
    const twice = await assertCopiedAlike(box, paths, (table) => [ids(table), ids(table)]);
    assert.equal(new ArrowFile(twice.path).dictionaryColumns.length, count === 2 ** 17 ? 1 : 0);
  }
});

Deno.test("copied text is cast to a declared type, or to that of the rows before it", async () => {
  using box = new Sandbox();
  const paths = [await stored(box, { n: ["1", "1", "2", "2"] })];
  const cast = await assertCopiedAlike(box, paths, (table) => table.slice(1), { n: "int32" });
  assert.deepEqual(cast.values("n"), [1, 2, 2]);
  const later = await assertCopiedAlike(box, paths, (table) => [[{ n: 0.5 }], table.slice(2)]);
  assert.deepEqual(later.values("n"), [0.5, 2, 2]);
  const earlier = await assertCopiedAlike(box, paths, (table) => [table.slice(2), [{ n: 0.5 }]]);
  assert.deepEqual(earlier.values("n"), ["2", "2", "0.5"]);
});

Deno.test("a task may remove a table of its own once it has yielded its rows", async () => {
  using box = new Sandbox();
  const table = openTable(await stored(box, { county: ["Q", "Q", "K", "K"] }));
  async function* parts() {
    yield table.slice(1);
    await Deno.remove(table.path);
  }
  assert.deepEqual(openTable(await stored(box, parts())).values("county"), ["Q", "K", "K"]);
});
