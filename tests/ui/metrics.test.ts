import assert from "node:assert/strict";
import { Lease } from "../../lib/base/locks/lease.ts";
import { Recorder } from "../../lib/history/recorder.ts";
import { TestDashboard } from "./support.ts";

Deno.test("/metrics needs the token, and gives runs, stages, health and lag", async () => {
  const token = "0123456789abcdef";
  using box = new TestDashboard(token);
  const usage = (cpuMs: number) => ({ cpuMs, peakMemoryBytes: cpuMs * 10 });
  box.record({ status: "failed" });
  box.record({
    stages: [
      { name: 'say "hi"', startedAt: 0, endedAt: 1500 },
      ...[250, 500].map((ms, item) => ({ name: `s[${item}]`, parent: 'say "hi"', item, usage: usage(ms) })),
      { name: "kept", status: "cached" },
    ],
  });
  using _lease = new Lease(box.home, "live");
  new Recorder(box.history.database, { ...box.history.run("last"), id: "live" }, [
    { name: "score", position: 0, needs: [], status: "running", metrics: { lag: 42 } },
  ]);
  assert.equal((await box.request("/metrics")).status, 401);
  const text = await (await box.request("/metrics", { headers: { authorization: `Bearer ${token}` } })).text();
  const stage = String.raw`{workflow="test",stage="say \"hi\""}`;
  const expected = [
    'runs{workflow="test",status="failed"} 1',
    `last_success_timestamp_seconds{workflow="test"} ${box.history.run("r0002").endedAt! / 1000}`,
    'last_run_success{workflow="test"} 1',
    `stage_duration_seconds${stage} 1.5`,
    `stage_cpu_seconds${stage} 0.75`,
    `stage_peak_memory_bytes${stage} 5000`,
    'stream_lag_messages{workflow="test",stage="score",run="live"} 42',
    "scheduler_healthy 1",
  ];
  assert.deepEqual(expected.filter((line) => !text.includes(`\nquiver_${line}\n`)), []);
  assert.doesNotMatch(text, /kept|NaN/);
});
