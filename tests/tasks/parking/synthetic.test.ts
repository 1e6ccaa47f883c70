import assert from "node:assert/strict";
import { PUBLISHED_COLUMNS } from "../../../tasks/parking/columns.ts";
import { countyOf } from "../../../tasks/parking/counties.ts";
import { writeSyntheticTickets } from "../../../tasks/parking/synthetic/tickets.ts";
import { Sandbox } from "../../support/sandbox.ts";

function sample(rows: number, seed: number) {
  using box = new Sandbox();
  writeSyntheticTickets(box.path("tickets.csv"), { rows, seed });
  return box.read("tickets.csv");
}

function columnsOf(csv: string) {
  const [header, ...rows] = csv.trimEnd().split("\n").map((line) => line.split(","));
  assert.deepEqual(header, PUBLISHED_COLUMNS);
  assert.ok(rows.every((row) => row.length === header.length));
  return (name: string) => rows.map((row) => row[header.indexOf(name)]);
}

Deno.test("a seed fixes the sample, and a larger sample extends a smaller one", () => {
  assert.ok(sample(1500, 7).startsWith(sample(700, 7)));
  assert.notEqual(sample(700, 7), sample(700, 8));
});

Deno.test("the sample has repeats, gaps, many spellings and a long tail of streets", () => {
  const column = columnsOf(sample(40_000, 1));
  const distinct = (name: string, rows = Infinity) => new Set(column(name).slice(0, rows)).size;
  const blank = (name: string) => column(name).filter((cell) => cell === "").length / 40_000;
  assert.ok(distinct("Summons Number") > 39_000 && distinct("Summons Number") < 39_800);
  assert.ok(distinct("Street Name") > 10_000 && distinct("Street Name", 4_000) < 3_500);
  assert.ok(distinct("Violation County") > 10);
  assert.ok(blank("Violation County") > 0.02 && blank("Issuer Command") > 0.04 && blank("Hydrant Violation") === 1);
  assert.ok(column("Vehicle Color").includes("BLK."));
});

Deno.test("the issuer's command tells the county well, but not perfectly", () => {
  const column = columnsOf(sample(10_000, 1));
  const commands = column("Issuer Command");
  const tickets = column("Violation County").map((cell, row) => ({ county: countyOf(cell), command: commands[row] }))
    .filter(({ county }) => county);
  const right = [...Map.groupBy(tickets, ({ command }) => command).values()]
    .map((group) => Math.max(...[...Map.groupBy(group, ({ county }) => county).values()].map(({ length }) => length)))
    .reduce((sum, count) => sum + count);
  assert.ok(right / tickets.length > 0.8 && right / tickets.length < 0.95, String(right / tickets.length));
});
