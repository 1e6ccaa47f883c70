import assert from "node:assert/strict";
import { colorOf } from "../../../tasks/parking/stats/colors.ts";
import { wilsonInterval } from "../../../tasks/parking/stats/interval.ts";
import { hourOf } from "../../../tasks/parking/stats/issue-times.ts";

Deno.test("black has many spellings, and BL and two-tone colours are not among them", () => {
  for (const cell of ["BLACK", "black", "BK", "BLK", "BLA", "BLAC", "BLCK", "BLAK", "BLAKC", "BLK."]) {
    assert.equal(colorOf(cell), "black", cell);
  }
  assert.deepEqual(["BL", "BLUE", "BK/WH", "Grey", "GY", "-"].map(colorOf), [
    "bl",
    "blue",
    "bk/wh",
    "gray",
    "gray",
    "",
  ]);
});

Deno.test("ticket times give their hour, and impossible ones none", () => {
  const hours = {
    "0752A": 7,
    "0011A": 0,
    "1219A": 0,
    "1240P": 12,
    "0030P": 12,
    "1159P": 23,
    "7:52 pm": 19,
    "19:52": 19,
  };
  for (const [time, hour] of Object.entries(hours)) assert.equal(hourOf(time), hour, time);
  for (const time of ["", "1520P", "0860A", "0752", "08+2A", "24:00"]) assert.equal(hourOf(time), undefined, time);
});

Deno.test("the confidence interval agrees with SciPy's Wilson interval", () => {
  // scipy.stats.binomtest(k, n).proportion_ci(method="wilson")
  for (
    const [successes, trials, low, high] of [[30, 200, 0.1071359356, 0.2060557928], [0, 7, 0.0, 0.3543304351], [
      3,
      3,
      0.4385029682,
      1.0,
    ]]
  ) {
    const interval = wilsonInterval(successes, trials);
    assert.ok(Math.abs(interval.low - low) < 1e-9 && Math.abs(interval.high - high) < 1e-9, JSON.stringify(interval));
  }
});
