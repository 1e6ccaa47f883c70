import assert from "node:assert/strict";
import { statIfPresent } from "../../lib/base/files.ts";
import { killRuns } from "../../scripts/faults/kill-runs.ts";
import { processesMarked } from "../../scripts/faults/processes.ts";
import { testNeeding } from "../support/needs.ts";
import { eventually, finished, Sandbox, statuses } from "../support/sandbox.ts";
import { stageOf, workflowText } from "../support/workflows.ts";

const onLinux = (name: string, fn: () => unknown) => testNeeding("Linux", Deno.build.os === "linux", name, fn);

const SPIN = `const spin = task({ inputs: { apart: value(z.boolean()) }, output: number, run({ apart }) {
  if (exists("fixed")) return 1;
  new Deno.Command("sleep", { args: ["600"], detached: apart }).spawn();
  Deno.writeTextFileSync("began", "");
  for (;;);
} });`;

const noProcessLeft = (box: Sandbox) =>
  eventually("all processes to end", () => processesMarked(box.home).length === 0);

onLinux("a stage that spins, segfaults, exits or runs out of memory fails alone, with its cause", async () => {
  using box = new Sandbox();
  box.env = { DENO_V8_FLAGS: "--max-old-space-size=128" };
  box.write(
    "w.ts",
    workflowText(
      `${SPIN}
      const doing = (run) => task({ inputs: {}, output: number, cache: false, run });`,
      `stage("spin", spin, { apart: true }, { timeout: "200ms" });
      stage("segfault", doing(() => Deno.dlopen("libc.so.6", { strlen: { parameters: ["pointer"], result: "i32" } }).symbols.strlen(null)), {});
      stage("exit", doing(() => Deno.exit(0)), {});
      stage("memory", doing(() => { for (const kept = [];;) kept.push(new Array(1e5).fill(0.5)); }), {});
      stage("stray", doing(() => new Promise(() => setTimeout(() => { throw new Error("from a timer"); }))), {});
      stage("fine", doing(() => 1), {});`,
    ),
  );
  const { code, stdout } = await box.quiver("run", "w.ts", "--json");
  const run = JSON.parse(stdout);
  assert.equal(code, 1);
  assert.match(stageOf(run, "spin").error, /timed out after 200 ms/);
  assert.match(stageOf(run, "segfault").error, /segmentation fault/);
  assert.match(stageOf(run, "exit").error, /exited with code 0/);
  assert.match(stageOf(run, "memory").error, /out of memory/);
  assert.equal(stageOf(run, "stray").error, "from a timer");
  assert.equal(stageOf(run, "fine").status, "ran");
  await noProcessLeft(box);
});

for (
  const [how, status, code] of [["SIGINT", "cancelled", 130], ["cancel", "cancelled", 130], [
    "SIGKILL",
    "crashed",
    137,
  ]] as const
) {
  onLinux(`after ${how} no process lives on, the run reads ${status}, and rerun completes it`, async () => {
    using box = new Sandbox();
    box.write("w.ts", workflowText(SPIN, `return stage("spin", spin, { apart: ${how !== "SIGKILL"} });`));
    const child = box.spawn("run", "w.ts");
    await eventually("the stage", () => statIfPresent(box.path("began")));
    assert.match((await box.quiver("rerun", "last")).stderr, /still going/);
    if (how === "cancel") assert.equal((await box.json("cancel", "last")).status, "cancelled");
    else child.kill(how);
    assert.equal((await finished(child)).code, code);
    await noProcessLeft(box);
    const run = await box.json("show", "last");
    assert.equal(run.status, status);
    assert.notEqual(statuses(run).spin, "running");
    box.write("fixed", "");
    assert.equal((await box.json("rerun", run.id)).results, 1);
  });
}

onLinux("runs killed at random moments leave no wrong result, stuck run or orphan", async () => {
  assert.equal((await killRuns(5, 7)).crashed, 5);
});

Deno.test("a flood of log keeps its first and last lines, within a small heap", async () => {
  using box = new Sandbox();
  box.env = { DENO_V8_FLAGS: "--max-old-space-size=128" };
  box.write(
    "w.ts",
    workflowText(
      `const flood = task({ inputs: {}, output: number, async run() {
        console.log("first");
        const script = "yes " + "x".repeat(200) + " | head -n 1000000; head -c 200000000 /dev/zero | tr '\\\\0' y; echo";
        await new Deno.Command("sh", { args: ["-c", script] }).spawn().status;
        console.log("last");
        return 1;
      } });`,
      `stage("flood", flood, {});`,
    ),
  );
  const log = await box.json("logs", (await box.json("run", "w.ts")).id);
  assert.equal(log.length, 20_000);
  assert.deepEqual([log[0].text, log.at(-1).text, log.at(-1).line], ["first", "last", 1_000_003]);
  assert.match(log.at(-2).text, /^y{7000,8000} \[line cut\]$/);
});

const command = (...args: string[]) => new Deno.Command(args[0], { args: args.slice(1) }).outputSync().success;

testNeeding(
  "root on Linux, to mount a small disk",
  Deno.build.os === "linux" && Deno.uid() === 0,
  "a full disk gives a clear error and harms nothing stored",
  async () => {
    using box = new Sandbox();
    Deno.mkdirSync(box.home);
    assert.ok(command("mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", box.home));
    try {
      box.write(
        "w.ts",
        workflowText(
          `const make = task({ inputs: { size: number }, output: bytes(), run: ({ size }) => new Uint8Array(size) });`,
          `stage("small", make, { size: 10 }); if (params.big) stage("big", make, { size: 2e7 });`,
          "big: z.boolean().default(false)",
        ),
      );
      await box.json("run", "w.ts");
      const { code, stderr } = await box.quiver("run", "w.ts", "--big");
      assert.equal(code, 1);
      assert.match(stderr, /The disk is full/);
      assert.throws(() => box.write(".quiver/filler", new Uint8Array(1e7)));
      assert.match((await box.quiver("run", "w.ts")).stderr, /disk is full|disk has room/);
      Deno.removeSync(box.path(".quiver/filler"));
      assert.deepEqual(statuses(await box.json("run", "w.ts")), { small: "cached" });
    } finally {
      command("umount", "-l", box.home);
    }
  },
);
