import assert from "node:assert/strict";
import { against, check, median, percentile, standingOf, steadyRate } from "../../bench/harness/figures.ts";
import { markdown } from "../../bench/harness/report.ts";

const run = (ms: number, more = {}) => ({ ms, over: false, peakBytes: 1e6, ...more });
const SPEED_UP = { must: 3, goal: 10 };

Deno.test("medians and percentiles sort by value", () => {
  assert.equal(median([100, 9, 20]), 20);
  assert.equal(median([100, 9, 20, 30]), 25);
  assert.equal(percentile(Array.from({ length: 200 }, (_, at) => 200 - at), 0.99), 198);
});

Deno.test("a standing has the median time and the highest peak", () => {
  const { ms, peakBytes, accuracy } = standingOf("a", [run(30), run(10, { peakBytes: 5e6 }), run(11)]);
  assert.deepEqual({ ms, peakBytes, accuracy }, { ms: 11, peakBytes: 5e6, accuracy: undefined });
});

Deno.test("a ratio is judged against what must be reached and the goal", () => {
  const verdict = (peer: ReturnType<typeof run>) =>
    against(standingOf("a", [run(100)]), standingOf("b", [peer]), SPEED_UP)[0].verdict;
  assert.deepEqual([299, 300, 1000].map((ms) => verdict(run(ms))), ["missed", "reached", "goal reached"]);
  assert.deepEqual([299, 300].map((ms) => verdict(run(ms, { over: true }))), ["not shown", "reached"]);
  const cost = (value: number) => check("cost", value, { better: "lower", must: 0.5, unit: "" }).verdict;
  assert.deepEqual([0.4, 0.6, NaN].map(cost), ["reached", "missed", "missed"]);
});

Deno.test("accuracy may be at most 0.002 below the peer's", () => {
  const peer = standingOf("b", [run(1, { accuracy: 0.9 })]);
  const verdict = (accuracy: number) => against(standingOf("a", [run(1, { accuracy })]), peer, SPEED_UP)[1].verdict;
  assert.deepEqual([0.95, 0.8981, 0.8979].map(verdict), ["reached", "reached", "missed"]);
});

Deno.test("a steady rate leaves out the first half of the rows, and needs two batches", () => {
  assert.equal(steadyRate([{ atMs: 9500, rows: 40 }, { atMs: 0, rows: 10 }, { atMs: 9000, rows: 50 }]), 80);
  assert.equal(steadyRate([{ atMs: 5, rows: 10 }]), undefined);
});

Deno.test("a peer that was stopped is shown as a bound", () => {
  const standings = [standingOf("a", [run(2000)]), standingOf("b", [run(60_000, { over: true })])];
  const text = markdown({ title: "t", data: "d", standings, checks: against(standings[0], standings[1], SPEED_UP) });
  assert.match(text, /\| b \| over 60 s \| at least 1\.0 MB \| 1 \|/);
  assert.match(text, /\| over 30× \| ≥ 3× \| ≥ 10× \| goal reached \|/);
});
