import assert from "node:assert/strict";
import { Random } from "../../lib/base/random.ts";
import { ticksToBackfill } from "../../lib/schedule/backfill/span.ts";
import { checkTiming, ticksAfter } from "../../lib/base/time/cron.ts";
import { type Runs, Scheduler } from "../../lib/schedule/scheduler.ts";
import type { ActiveSchedule } from "../../lib/schedule/settings.ts";
import { TickLog } from "../../lib/schedule/tick-log.ts";
import { Sandbox } from "../support/sandbox.ts";

const [MINUTE, HOUR] = [60_000, 3_600_000];
const START = Date.parse("2026-01-01T00:00:01Z");
const END = Date.parse("2027-01-01T00:00:01Z");
const iso = (ticks: Iterable<number>) => [...ticks].map((tick) => new Date(tick).toISOString());

class FakeRuns implements Runs {
  readonly started = new Map<string, number>();
  going: string | undefined;
  exists = (id: string) => this.started.has(id);
  active = () => this.going;
  async start(_: ActiveSchedule, id: string, tick: number) {
    await Promise.resolve();
    if (this.started.has(id)) throw new Error("taken");
    this.started.set(id, tick);
  }
}

function scheduleWith(fields: Partial<ActiveSchedule>): ActiveSchedule {
  return {
    workflow: "w",
    cron: "0 * * * *",
    timezone: "UTC",
    params: {},
    catchUp: "latest",
    overlap: "skip",
    ...fields,
  };
}

/** Worked out with Temporal, not the cron library: a skipped time moves on by the gap, a repeated one counts first. */
function daily(timezone: string, hour: number, minute: number) {
  const days = Array.from({ length: 368 }, (_, day) => Temporal.PlainDate.from("2025-12-31").add({ days: day }));
  return days.map((day) => day.toPlainDateTime({ hour, minute }).toZonedDateTime(timezone).epochMilliseconds)
    .filter((tick) => tick > START && tick <= END);
}

/** Each instant of a Sunday, when clocks change, at one of these minutes, in both passes of a repeated hour. */
function sundays(timezone: string, minutes: number[]) {
  const ticks = [];
  for (let tick = START - 1000 + 15 * MINUTE; tick <= END; tick += 15 * MINUTE) {
    const { minute, dayOfWeek } = Temporal.Instant.fromEpochMilliseconds(tick).toZonedDateTimeISO(timezone);
    if (dayOfWeek === 7 && minutes.includes(minute)) ticks.push(tick);
  }
  return ticks;
}

for (const timezone of ["America/New_York", "Europe/London", "Australia/Lord_Howe"]) {
  const cases: [string, () => number[]][] = [
    ["0 2 * * *", () => daily(timezone, 2, 0)],
    ["15 2 * * *", () => daily(timezone, 2, 15)],
    ["30 2 * * *", () => daily(timezone, 2, 30)],
    ["0 1 * * *", () => daily(timezone, 1, 0)],
    ["45 1 * * *", () => daily(timezone, 1, 45)],
    ["15,45 * * * 0", () => sundays(timezone, [15, 45])],
  ];
  for (const [cron, expected] of cases) {
    Deno.test(`a year of "${cron}" in ${timezone} fires each tick once, with two schedulers restarted at random`, async () => {
      using box = new Sandbox();
      using first = new TickLog(box.home);
      using second = new TickLog(box.home);
      const [runs, random, logs] = [new FakeRuns(), new Random(1), [first, second]];
      const schedulers = logs.map((log) => new Scheduler(log, runs));
      const schedule = scheduleWith({ cron, timezone, catchUp: "all" });
      const nearChange = (now: number) => {
        const change = Temporal.Instant.fromEpochMilliseconds(now - 6 * HOUR).toZonedDateTimeISO(timezone)
          .getTimeZoneTransition("next");
        return change!.epochMilliseconds - now < 40 * HOUR;
      };
      for (let now = START;; now = Math.min(END, now + random.below(nearChange(now) ? 40 * MINUTE : 36 * HOUR))) {
        const restarted = random.below(2);
        schedulers[restarted] = new Scheduler(logs[restarted], runs);
        for (const scheduler of schedulers) scheduler.advance(schedule, now);
        // One that dies after starting a run, before it can record that.
        const [head] = first.queued("w");
        if (head && random.below(5) === 0) await runs.start(schedule, head.runId!, head.tick);
        while ((await Promise.all(schedulers.map((scheduler) => scheduler.startNext(schedule)))).some(Boolean));
        if (now === END) break;
      }
      assert.deepEqual(iso(runs.started.values()), iso(expected()));
    });
  }
}

async function outcomes(
  fields: Partial<ActiveSchedule>,
  script: (step: (hour: number) => Promise<unknown>, runs: FakeRuns, log: TickLog) => Promise<void>,
) {
  using box = new Sandbox();
  using log = new TickLog(box.home);
  const runs = new FakeRuns();
  const [scheduler, schedule] = [new Scheduler(log, runs), scheduleWith(fields)];
  scheduler.advance(schedule, START);
  await script((hour) => (scheduler.advance(schedule, START + hour * HOUR), scheduler.startNext(schedule)), runs, log);
  return log.recent("w", 4).reverse().map(({ outcome, reason }) => reason ?? outcome);
}

Deno.test("after downtime only the latest missed tick runs, even of millions", async () => {
  const missed = "it was missed, and a later tick was due";
  assert.deepEqual(await outcomes({}, async (step) => void await step(3)), [missed, missed, "started"]);
  await outcomes({ cron: "* * * * * *" }, async (step, runs) => {
    await step(9000);
    assert.deepEqual([...runs.started.values()], [START + 9000 * HOUR]);
  });
});

Deno.test("a tick during a run is skipped and recorded, or queued", async () => {
  const script = async (step: (hour: number) => Promise<unknown>, runs: FakeRuns) => {
    runs.going = "abc";
    await step(1);
    await step(2);
    runs.going = undefined;
    await step(2.5);
  };
  assert.deepEqual(await outcomes({}, script), ["run abc was still going", "run abc was still going"]);
  assert.deepEqual(await outcomes({ overlap: "queue" }, script), ["started", "queued"]);
});

Deno.test("a paused schedule does not make up for its ticks", async () => {
  const seen = await outcomes({ catchUp: "all" }, async (step, _, log) => {
    log.setPaused("w", true);
    await step(1);
    log.setPaused("w", false);
    await step(2);
  });
  assert.deepEqual(seen, ["the schedule was paused", "started"]);
});

Deno.test("an invalid cron expression or time zone is refused", () => {
  for (const cron of ["", "0 2 *", "61 * * * *", "0 0 30 2 *"]) {
    assert.throws(() => checkTiming(scheduleWith({ cron })), /is invalid/);
  }
  assert.throws(() => checkTiming(scheduleWith({ timezone: "New York" })), /unknown time zone/);
});

Deno.test("a backfill covers whole days in the schedule's zone, and never the future", () => {
  const nightly = scheduleWith({ cron: "0 2 * * *", timezone: "America/New_York" });
  const expected = ["2026-03-07T07:00:00.000Z", "2026-03-08T07:00:00.000Z", "2026-03-09T06:00:00.000Z"];
  assert.deepEqual(iso(ticksToBackfill(nightly, "2026-03-07", "2026-03-09", END)), expected);
  assert.deepEqual(
    iso(ticksToBackfill(nightly, expected[0], "2030-01-01", Date.parse(expected[1]))),
    expected.slice(0, 2),
  );
  assert.throws(() => ticksToBackfill(nightly, "03/07/2026", undefined, END), /--from takes a date/);
});

Deno.test("a schedule of plain numbers passes the check exactly when it has a tick", () => {
  const random = new Random(9);
  const succeeds = (attempt: () => unknown) => {
    try {
      attempt();
      return true;
    } catch {
      return false;
    }
  };
  const edges = [[0, 59, 60], [0, 23, 24], [0, 1, 28, 30, 32], [0, 1, 2, 12, 13], [0, 6, 7, 8]];
  for (let round = 0; round < 300; round++) {
    const cron = edges.map((numbers) => random.below(2) ? "*" : numbers[random.below(numbers.length)]).join(" ");
    const timing = scheduleWith({ cron });
    assert.equal(succeeds(() => checkTiming(timing)), succeeds(() => ticksAfter(timing, START).next()), cron);
  }
});
