import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { share, sharedArray } from "../../../lib/base/threads/shared.ts";
import { Team } from "../../../lib/base/threads/team.ts";
import { count, halve, meet } from "./jobs.ts";

const WORKER = fileURLToPath(new URL("./worker.ts", import.meta.url));
const meeting = (failsOnWorker = false) => ({ arrived: sharedArray(Int32Array, 1), failsOnWorker });

Deno.test("both threads work, each item is done once, and results keep their order", async () => {
  using team = new Team(WORKER, 2);
  assert.deepEqual((await team.map(meet, meeting(), 2)).sort(), [false, true]);
  assert.deepEqual(await team.map(count, sharedArray(Int32Array, 500), 500), [...new Array(500).keys()]);
  assert.deepEqual(await team.map(count, sharedArray(Int32Array, 0), 0), []);
});

Deno.test("every step is finished when it returns, and the team can go on to another job", async () => {
  using team = new Team(WORKER, 2);
  team.steps(meet, meeting()).run(2);
  const counts = sharedArray(Int32Array, 3);
  const steps = team.steps(count, counts);
  for (let step = 1; step <= 2000; step++) {
    steps.run(3);
    assert.deepEqual([...counts], [step, step, step]);
  }
  assert.deepEqual((await team.map(meet, meeting(), 2)).sort(), [false, true]);
});

Deno.test("an error on another thread fails the job", async () => {
  using mapping = new Team(WORKER, 2);
  await assert.rejects(mapping.map(meet, meeting(true), 2), { name: "RangeError", message: "out of luck" });
  using stepping = new Team(WORKER, 2);
  assert.throws(() => stepping.steps(meet, meeting(true)).run(2), /out of luck/);
});

Deno.test("a thread that cannot start is reported", async () => {
  using team = new Team(`${WORKER}.absent.ts`, 2);
  await assert.rejects(async () => {
    for (let waited = 0; waited < 30_000; waited += 10) await setTimeout(10).then(() => team.breathe());
  }, /A thread failed/);
});

Deno.test("delegated work runs on other threads, and one failure leaves the rest alone", async () => {
  using team = new Team(WORKER, 3);
  const halves = await Promise.allSettled([2, 3, 4, 6].map((number) => team.delegate(halve, number)));
  assert.deepEqual(halves.map((half) => half.value ?? half.reason.message), [1, "3 is odd", 2, 3]);
  using absent = new Team(`${WORKER}.absent.ts`, 2);
  await assert.rejects(absent.delegate(halve, 2), /A thread failed/);
  await assert.rejects(absent.delegate(halve, 2), /A thread failed/);
});

Deno.test("sharing copies an array only if it must", () => {
  const shared = share(Float32Array.of(1.5, 2));
  assert.ok(shared.buffer instanceof SharedArrayBuffer);
  assert.deepEqual([...shared], [1.5, 2]);
  assert.equal(share(shared), shared);
});
