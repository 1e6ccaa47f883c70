import assert from "node:assert/strict";
import { clean } from "../../../tasks/parking/clean.ts";
import { countyCharts } from "../../../tasks/parking/county-charts.ts";
import { readTicketFiles } from "../../../tasks/parking/read.ts";
import { colorShare } from "../../../tasks/parking/stats/color-share.ts";
import { issueTimes } from "../../../tasks/parking/stats/issue-times.ts";
import { realData, testOnRealData } from "../../support/needs.ts";
import { TaskRunner } from "../../support/task-runner.ts";

async function cleaned(runner: TaskRunner, source: string, limit?: number) {
  const { table: raw, rejects } = await runner.run(readTicketFiles, { source, limit, options: {} });
  return await runner.run(clean, { raw, rejects });
}

Deno.test("a file that holds no tickets is refused, with the columns that it has", async () => {
  using runner = new TaskRunner();
  const source = runner.write("shots.csv", "player,distance\nann,3\nbo,4\n");
  await assert.rejects(cleaned(runner, source), /none of the columns of parking tickets.*"player"/);
});

Deno.test("tickets without summons numbers all stay, and a misspelled county column is pointed out", async () => {
  using runner = new TaskRunner();
  const source = runner.write("tickets.csv", "Violation Cnty,Vehicle Color\nK,BK\nK,BK\nQ,WH\n");
  const { counts } = await cleaned(runner, source, 2);
  assert.deepEqual(counts, { read: 2, rejected: 0, duplicates: 0, unlabelled: 2 });
  assert.match(runner.notes.join(), /Did you mean "Violation Cnty"\?.*--columns/);
});

Deno.test("county counts are charted by the columns that are there, with a blank as a value", async () => {
  using runner = new TaskRunner();
  const source = runner.write("tickets.csv", "Violation County,Issuer Squad\nKings,A\nBK,A\nqn,A\nR,\n,B\n");
  await runner.run(countyCharts, await cleaned(runner, source));
  const [chart, ...others] = runner.charts;
  assert.ok(chart.kind === "bar" && others.length === 0);
  assert.deepEqual(chart.x, ["A", "(blank)"]);
  assert.deepEqual(chart.series.map(({ name, values }) => `${name} ${values}`), [
    "BX 0,0",
    "K 2,0",
    "NY 0,0",
    "Q 1,0",
    "R 0,1",
  ]);
});

// Rows, repeats, and tickets without a county. The last file has 16 such rows, of which two are its repeats.
const FORMS = {
  "crlf.csv": [2_099, 0, 3],
  "excel-dates.csv": [99, 0, 1],
  "socrata-api.json": [1_000, 0, 85],
  "socrata-via-pandas.csv": [167, 0, 1],
  "title-row.csv": [603, 0, 129],
  "two-rows-quoted-whole.csv": [1_268, 0, 27],
  "underscore-headers.csv": [198, 2, 14],
};

testOnRealData("every form in which people saved tickets is counted rightly, with the columns it has", async () => {
  using runner = new TaskRunner();
  for (const [file, [read, duplicates, unlabelled]] of Object.entries(FORMS)) {
    const { tickets, counts } = await cleaned(runner, realData(`parking/forms/${file}`));
    assert.deepEqual(counts, { read, rejected: 0, duplicates, unlabelled }, file);
    const peak = await runner.run(issueTimes, { tickets });
    const color = await runner.run(colorShare, { tickets, streets: ["0"], color: "black" });
    assert.ok(peak.tickets > 0, file);
    assert.equal(color.share === null, file === "title-row.csv", file);
    if (file === "excel-dates.csv") assert.equal(peak.month, 6);
  }
});

Deno.test("the names that the city's API shortens are the full ones", async () => {
  using runner = new TaskRunner();
  const source = runner.write("api.csv", "summons_number,violation_in_front_of_or,no_standing_or_stopping\n1,F,Y\n");
  const { table } = await runner.run(readTicketFiles, { source, options: {} });
  const [row] = table.rows();
  assert.deepEqual([row.violation_in_front_of_or_opposite, row.no_standing_or_stopping_violation], ["F", "Y"]);
});
