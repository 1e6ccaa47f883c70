import assert from "node:assert/strict";
import { ArrowFile } from "../../lib/table/arrow/file.ts";
import { type PickedCells, TableBuilder } from "../../lib/table/building/builder.ts";
import { codeArrayFor } from "../../lib/table/building/spool.ts";
import { rowNumbers } from "../../lib/table/row-numbers.ts";
import { Strings } from "../../lib/table/strings.ts";
import { openTable } from "../../lib/table/table.ts";
import { textVector } from "../../lib/table/vector.ts";
import { Sandbox } from "../support/sandbox.ts";

type TextAt = (row: number) => string | null;

/** They end inside the file's batches, and the last of those is no multiple of 16. */
const LENGTHS = [1_000, 60_001, 7, 50_000, 45_003];
const ROWS = LENGTHS.reduce((sum, length) => sum + length);

function picked(length: number, textAt: TextAt): PickedCells {
  const codes = new Map<string, number>();
  const picks = Array.from({ length }, (_, row) => textAt(row))
    .map((text) => text === null ? -1 : codes.getOrInsert(text, codes.size));
  const cells = { type: "string", values: rowNumbers(codes.size), levels: Strings.from(codes.keys()) } as const;
  return { type: "string", length, cells, picks: () => codeArrayFor(codes.size).from(picks) };
}

Deno.test("batches of picked cells give the bytes that their rows give, whatever the width of their codes", () => {
  using box = new Sandbox();
  const among = (levels: number): TextAt => (row) => row % 11 === 0 ? null : `k${row * 7 % levels}`;
  const coded: Record<string, TextAt> = {
    ...Object.fromEntries([1, 16, 17, 128, 129, 2 ** 15 + 1].map((levels) => [`of ${levels}`, among(levels)])),
    "narrow, then wide": (row) => among(row < 61_001 ? 100 : 300)(row),
    "ids that come again": (row) => `id${row % 60_000}`,
    "ids, then few": (row) => row < 61_001 ? `id${row}` : among(5)(row),
  };
  const plain: Record<string, TextAt> = {
    "ids": (row) => row % 1000 === 0 ? null : `id${row}`,
    "few, then ids": (row) => row < 1_000 ? among(5)(row) : `id${row}`,
  };
  const columns = Object.entries({ ...coded, ...plain });
  using byPicks = new TableBuilder();
  for (const length of LENGTHS) {
    const first = byPicks.numRows;
    byPicks.append(length, columns.map(([name, textAt]) => [name, picked(length, (row) => textAt(first + row))]));
  }
  using byRows = new TableBuilder();
  byRows.append(ROWS, columns.map(([name, textAt]) => [name, textVector(ROWS, textAt)]));
  const [path, other] = [box.path("picks.arrow"), box.path("rows.arrow")];
  byPicks.write(path);
  byRows.write(other);
  assert.deepEqual(new ArrowFile(path).dictionaryColumns, [...Object.keys(coded).keys()]);
  assert.deepEqual(Deno.readFileSync(path), Deno.readFileSync(other));
  for (const [name, textAt] of columns) {
    assert.ok(openTable(path).values(name).every((text, row) => text === textAt(row)), name);
  }
});
