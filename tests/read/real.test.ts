import assert from "node:assert/strict";
import { readFiles } from "quiver";
import { realData, testOnRealData } from "../support/needs.ts";

testOnRealData("each form of the parking tickets gives its known counts", async () => {
  const known = {
    "forms/crlf.csv": [2099, 3],
    "forms/excel-dates.csv": [99, 1],
    "forms/socrata-api.json": [1000, 85],
    "forms/socrata-via-pandas.csv": [167, 1],
    "forms/title-row.csv": [603, 129],
    "forms/two-rows-quoted-whole.csv": [1268, 27],
    "forms/underscore-headers.csv": [198, 16],
  };
  const wanted = { violation_county: "string", issue_date: "date", summons_number: "int64" } as const;
  for (const [name, [read, unlabelled]] of Object.entries(known)) {
    const { table, counts } = await readFiles(realData(`parking/${name}`), { wanted, usualDateOrder: "mdy" });
    assert.deepEqual(counts, { read, rejected: 0 }, name);
    assert.equal(table.values("violation_county").filter((county) => county === null).length, unlabelled, name);
    if (name.includes("excel")) assert.deepEqual(table.categories("issue_date").levels, ["2022-06-02"]);
  }
  const years = await readFiles(realData("parking/years"), { wanted, others: "drop" });
  assert.deepEqual(years.counts, { read: 38_999, rejected: 0 });
  assert.equal(new Set(years.table.values("summons_number")).size, 38_999 - 673);
});

testOnRealData("every generation of the taxi files gives each of its rows a pickup time", async () => {
  const aliases = ["lpep_pickup_datetime", "tpep_pickup_datetime", "trip_pickup_datetime", "pickup_datetime"];
  const wanted = { pickup: { type: "timestamp", aliases } } as const;
  for (const [folder, read] of [["layouts", 4 * 98 + 2 * 99], ["green-2022", 210_431]] as const) {
    const { table, counts } = await readFiles(realData(`taxi/${folder}`), { wanted, others: "drop" });
    assert.deepEqual(counts, { read, rejected: 0 });
    assert.ok(table.numbers("pickup").every(Number.isFinite));
  }
});
