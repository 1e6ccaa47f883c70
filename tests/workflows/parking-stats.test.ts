import assert from "node:assert/strict";
import { realData, testOnRealData } from "../support/needs.ts";
import { Sandbox, statuses } from "../support/sandbox.ts";

const TICKETS = `Summons Number,Issue Date,Violation Time,Violation County,Street Code1,Street Code2,Vehicle Color
1,03/02/2020,0915A,Kings,34510,0,BLK.
01,03/02/2020,0915A,K,34510,0,BLK
2,03/04/2020,0950A,,5,10030.0,BL
3,04/02/2020,1215A,MN,34050,0,
4,04/02/2020,1520P,Mars,7,8,BK
5,03/09/2020,0901P,q,34510,34050,black
`;

Deno.test("tickets without a county count, and repeats and tickets without a colour do not", async () => {
  using box = new Sandbox();
  box.write("tickets.csv", TICKETS);
  const { results } = await box.json("run", "parking-stats", "--source", "tickets.csv");
  assert.deepEqual(results.rows, { read: 6, rejected: 0, duplicates: 1, unlabelled: 2 });
  assert.deepEqual([results.color.tickets, results.color.matching, results.color.share], [3, 2, 2 / 3]);
  assert.deepEqual(results.peak, { month: 3, hour: 9, tickets: 2 });

  const other = await box.json("run", "parking-stats", "--source", "tickets.csv", "--streets", "007", "--color", "Blk");
  assert.deepEqual([other.results.color.tickets, other.results.color.matching], [1, 1]);
  assert.deepEqual(statuses(other), { download: "cached", clean: "cached", color: "ran", peak: "cached" });
});

Deno.test("a file added to a folder is the only one read, and its repeats of older files go", async () => {
  using box = new Sandbox();
  box.write("days/1.csv", TICKETS);
  await box.json("run", "parking-stats", "--source", "days");
  box.write("days/2.csv", `${TICKETS}\n`);
  const night = await box.json("run", "parking-stats", "--source", "days");
  assert.deepEqual(night.results.rows, { read: 12, rejected: 0, duplicates: 7, unlabelled: 2 });
  assert.deepEqual([statuses(night)["read[1.csv]"], statuses(night)["read[2.csv]"]], ["cached", "ran"]);
});

Deno.test("the sample is called synthetic, the share is explained, and nyc-county finds the tickets cached", async () => {
  using box = new Sandbox();
  const { code, stdout, stderr } = await box.quiver("run", "parking-stats");
  assert.equal(code, 0, stderr);
  for (const words of [/synthetic/, /--source nyc-open-data/, /confidence interval/, /no unticketed cars/]) {
    assert.match(stdout + stderr, words);
  }
  const { stages } = await box.json("plan", "nyc-county");
  const cached = stages.filter(({ action }: { action: string }) => action === "cached");
  assert.deepEqual(cached.map(({ name }: { name: string }) => name), ["download", "clean"]);
});

testOnRealData("four years of real tickets give the counts that pandas gives", async () => {
  using box = new Sandbox();
  const { results } = await box.json("run", "parking-stats", "--source", realData("parking/years"));
  assert.deepEqual(results.rows, { read: 38_999, rejected: 0, duplicates: 673, unlabelled: 1_327 });
  assert.deepEqual([results.color.tickets, results.color.matching], [173, 33]);
  assert.deepEqual(results.peak, { month: 7, hour: 9, tickets: 900 });
});

testOnRealData("parking-stats runs on each form of ticket file, with whatever columns it has", async () => {
  using box = new Sandbox();
  const rowsByForm = {
    "crlf.csv": 2099,
    "excel-dates.csv": 99,
    "socrata-api.json": 1000,
    "socrata-via-pandas.csv": 167,
    "title-row.csv": 603,
    "two-rows-quoted-whole.csv": 1268,
    "underscore-headers.csv": 198,
  };
  for (const [form, read] of Object.entries(rowsByForm)) {
    const { results } = await box.json("run", "parking-stats", "--source", realData(`parking/forms/${form}`));
    assert.deepEqual([results.rows.read, results.rows.rejected], [read, 0], form);
  }
});
