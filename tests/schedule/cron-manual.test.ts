import assert from "node:assert/strict";
import { checkTiming, ticksBetween } from "../../lib/base/time/cron.ts";

const timing = (cron: string) => ({ cron, timezone: "UTC", workflow: "w" });

Deno.test("the day fields work as the manual's section on cron says", () => {
  const daysOfJanuary = (days: string) =>
    ticksBetween(timing(`0 0 ${days}`), Date.UTC(2026, 0, 0), Date.UTC(2026, 0, 31), 7)
      .map((tick) => new Date(tick).getUTCDate());
  assert.deepEqual(daysOfJanuary("13 * 5"), [2, 9, 13, 16, 23, 30]);
  assert.deepEqual(daysOfJanuary("*/2 * 1"), [1, 3, 5, 7, 9, 11, 12]);
  assert.deepEqual(daysOfJanuary("? * 5-7"), [2, 3, 4, 9, 10, 11, 16]);
  assert.deepEqual(["L * *", "* * 5L", "* * 1#2"].map(daysOfJanuary), [[31], [30], [12]]);
  for (const cron of ["0 0 * * FRI-SUN", "@reboot", "@midnight"]) {
    assert.throws(() => checkTiming(timing(cron)), /invalid/);
  }
});
