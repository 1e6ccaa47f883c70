import assert from "node:assert/strict";
import { join } from "node:path";
import { fitTogether } from "../../../tasks/parking/apart.ts";
import { readTicketFile, readTicketFiles } from "../../../tasks/parking/read.ts";
import { Sandbox } from "../../support/sandbox.ts";
import { contextIn, runTask, storedTable } from "../ml/support.ts";

const HEAD = "Summons Number,Issue Date,Vehicle Make";

/** Checks that files read apart give the bytes that they give together, and tells whether their own tables served. */
async function servesApart(files: Record<string, string>) {
  using box = new Sandbox();
  const paths = Object.entries(files).map(([name, text]) => box.write(join("in", name), text)).sort();
  const [source, options, context] = [join(box.write("x", ""), "../in"), {}, contextIn(box)];
  const each = [];
  for (const file of paths) {
    const { table, rejects, verdict } = await runTask(readTicketFile, { file, options }, context);
    each.push({ table: await storedTable(box, table), rejects: await storedTable(box, rejects), verdict });
  }
  const read = async (more: object) => {
    const { table, rejects } = await runTask(readTicketFiles, { source, options, ...more }, context);
    return [Deno.readFileSync((await storedTable(box, table)).path), (await storedTable(box, rejects)).numRows];
  };
  const apart = each.map(({ verdict }) => verdict);
  const [tablesApart, rejectsApart] = [each.map(({ table }) => table), each.map(({ rejects }) => rejects)];
  assert.deepEqual(await read({ apart, tablesApart, rejectsApart }), await read({}));
  return fitTogether(apart, options);
}

const many = Array.from({ length: 30 }, (_, row) => `${100 + row},01/02/2017,Ford\n`).join("");

Deno.test("files that stand alone serve, with repeats across them, other columns, rejects and litter", async () => {
  assert.ok(
    await servesApart({
      "0.csv": "Vehicle Make,Extra\nKia,x\nKia,y\n",
      "a.csv": `${HEAD}\n1,01/02/2017,Ford\n2,01/02/2017,NA\n${many}cut\n`,
      "b.csv": `${HEAD},County,Plate\n002,01/31/2017,BMW,Kings,A1\n3,01/30/2017,BMW,QN,A2\n`,
      "c.csv": "",
      "README.md": "# Tickets",
    }),
  );
});

Deno.test("files that bear on each other are read together", async () => {
  const first = `${HEAD},Extra\n1,01/02/2017,Ford,x\n`;
  for (
    const other of [
      { "b.csv": `${HEAD}\n2,31/01/2017,Kia\n` },
      { "b.csv": `${HEAD}\n2,01/31/2017,NA\n3,01/31/2017,BMW\n` },
      { "b.csv": `${HEAD},EXTRA\n2,01/31/2017,Kia,y\n` },
      { "year=2017/b.csv": `${HEAD}\n2,01/31/2017,Kia\n` },
      { "b.csv": `${HEAD}\n7,01/31/2017,Kia\n8,01/31/2017,Kia\n9,1\n10,1\n`, "c.csv": `${HEAD}\n${many}${many}` },
    ]
  ) assert.equal(await servesApart({ "a.csv": first, ...other }), false, JSON.stringify(other));
});
