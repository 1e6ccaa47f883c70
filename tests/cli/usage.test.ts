import assert from "node:assert/strict";
import { COMMANDS } from "../../lib/cli/commands.ts";
import { Sandbox } from "../support/sandbox.ts";
import { workflowText } from "../support/workflows.ts";

const ECHO = workflowText(
  `const echo = task({ inputs: { given: value(z.unknown()) }, output: value(z.unknown()), run: ({ given }) => given });`,
  `return stage("echo", echo, { given: params });`,
  `maxDepth: z.number().default(10).describe("How deep"), fast: z.boolean().default(true), jobs: z.string().optional(),
   model: z.array(z.enum(["tree", "forest"])).default(["forest"])`,
);

Deno.test("wrong usage exits with 2, names the cause, and starts no run", async () => {
  using box = new Sandbox();
  box.write("workflows/echo.ts", ECHO);
  box.write("broken.ts", "export default workflow(;");
  box.write("empty.ts", "export const x = 1;");
  const cases: [string, RegExp][] = [
    ["rum", /no command "rum"\. Did you mean "run"/],
    ["run", /needs <workflow>/],
    ["run eco", /no workflow "eco"\. Did you mean "echo"/],
    ["run echo --max-dept 3", /Unknown flag --max-dept\. Did you mean "--max-depth"/],
    ["run echo --max-depth deep", /--max-depth cannot be "deep"/],
    ["run echo --max-depth", /--max-depth needs a value/],
    ["run echo --model bush", /--model cannot be.*tree/],
    ["run echo --force eco", /no stage "eco"\. Did you mean "echo"/],
    ["run echo a.csv", /put the glob in quotes/],
    ["run broken.ts", /broken\.ts:1/],
    ["run empty.ts", /exports no workflow/],
    ["show 123", /no run "123"/],
    ["gc --max-size big", /"big" is not a size/],
  ];
  for (const [line, pattern] of cases) {
    const { code, stdout, stderr } = await box.quiver(...line.split(" "));
    assert.deepEqual({ code, stdout }, { code: 2, stdout: "" }, line);
    assert.match(stderr, pattern);
    assert.doesNotMatch(stderr, /^\s+at /m);
  }
  assert.deepEqual(await box.json("runs"), []);
});

Deno.test("params come from flags, and win over the command's own", async () => {
  using box = new Sandbox();
  box.write("w.ts", ECHO);
  const { results } = await box.json("run", "w.ts", "--no-fast", "--model=tree,forest", "--jobs", "baker");
  assert.deepEqual(results, { maxDepth: 10, fast: false, jobs: "baker", model: ["tree", "forest"] });
  assert.equal((await box.json("run", "w.ts", "--fast", "false")).results.fast, false);
  assert.match((await box.quiver("run", "w.ts", "--help")).stdout, /--max-depth <number> +How deep \(default: 10\)/);
});

Deno.test("every command has help with examples", async () => {
  using box = new Sandbox();
  for (const name of Object.keys(COMMANDS)) {
    const { code, stdout } = await box.quiver(name, "--help");
    assert.equal(code, 0);
    assert.match(stdout, new RegExp(`Examples:\n  deno task ${name}`));
  }
  assert.match((await box.quiver("--version")).stdout, /^quiver \d+\.\d+\.\d+\n$/);
});

Deno.test("list shows a broken workflow's error beside the others", async () => {
  using box = new Sandbox();
  box.write("workflows/echo.ts", ECHO);
  box.write("workflows/broken.ts", `throw new Error("at load");`);
  const errors = Object.fromEntries(
    (await box.json("list")).map(({ name, error }: Record<string, string>) => [name, error]),
  );
  assert.equal(errors.echo, null);
  assert.match(errors.broken, /at load/);
});

Deno.test("an invalid schedule is refused by run and shown by list, which follows the settings", async () => {
  using box = new Sandbox();
  const scheduled = (cron: string) =>
    workflowText("", "", "from: z.string().optional()").replace("name:", `schedule: { cron: "${cron}" }, name:`);
  box.write("workflows/bad.ts", scheduled("61 * * * *").replace('"test"', '"bad"'));
  box.write("workflows/good.ts", scheduled("0 2 * * *"));
  box.write("quiver.json", JSON.stringify({ schedules: { test: { cron: "0 3 * * *" } } }));
  const { code, stderr } = await box.quiver("run", "bad");
  assert.equal(code, 2);
  assert.match(stderr, /schedule "61 \* \* \* \*" of bad is invalid/);
  const { bad, good } = Object.fromEntries((await box.json("list")).map((one: { name: string }) => [one.name, one]));
  assert.match(bad.error, /is invalid/);
  assert.equal(good.schedule.cron, "0 3 * * *");
  // The workflow's param `from` does not take the flag.
  const ticks = await box.json("backfill", "good", "--from", "2020-01-01", "--to", "2020-01-01", "--dry-run");
  assert.deepEqual(ticks, ["2020-01-01T03:00:00.000Z"]);
});

Deno.test("a param typed before the workflow is taken as a param", async () => {
  using box = new Sandbox();
  const params = "word: z.string(), loud: z.boolean().default(false)";
  box.write("workflows/echo.ts", workflowText("", "return params;", params));
  const results = async (...args: string[]) => (await box.json("run", ...args)).results;
  assert.deepEqual(await results("--word", "nyc-county", "echo"), { word: "nyc-county", loud: false });
  assert.deepEqual(await results("--loud", "echo", "--word", "100"), { word: "100", loud: true });
  const refusal = async (...args: string[]) => (await box.quiver("run", ...args)).stderr;
  assert.match(await refusal("--word", "100", "ecko"), /^error: There is no workflow "ecko"\. Did you mean.*echo/);
  assert.match(await refusal("--wort", "100", "echo"), /^error: Unknown flag --wort\./);
  assert.match(await refusal("--word", "100"), /^error: No workflow is named, if "100" is the value of --word\./);
});

Deno.test("logs gives the error of a mapped stage that failed before it had items", async () => {
  using box = new Sandbox();
  const tasks = `const count = task({ inputs: { file: source() }, output: number, run: () => 1 });`;
  box.write("w.ts", workflowText(tasks, `return stage.each("count", count, { file: "absent" }, {});`));
  assert.match((await box.quiver("run", "w.ts")).stderr, /See the log: .* logs \w+ count/);
  assert.match((await box.quiver("logs", "last", "count")).stdout, /count failed: There is no file or folder/);
});
