import assert from "node:assert/strict";
import { objectFolder } from "../../lib/cache/stored.ts";
import { eventually } from "../support/sandbox.ts";
import { workflowText } from "../support/workflows.ts";
import { TestDashboard } from "./support.ts";

const WORKFLOW = workflowText(
  `const make = task({ inputs: { text: value(z.string()) }, output: table({ text: "string", big: "int64", day: "date" }),
    run({ text }, { log, chart }) {
      log("made", text);
      chart({ kind: "bar", title: "Sizes", x: [text], series: [{ name: "n", values: [-1] }] });
      return [{ text, big: 9007199254740993n, day: new Date(0) }, { text: 'a,"b"', big: null, day: null }];
    } });`,
  `return { made: stage("make/it", make, { text: params.text }) };`,
  `text: z.string().default("=1+1")`,
);

Deno.test("a run of a workflow file is shown, downloaded and rerun, but never started by its path", async (t) => {
  using site = new TestDashboard();
  const path = site.write("elsewhere/test.ts", WORKFLOW);
  const run = await site.json("run", path);
  const stage = `/runs/${run.id}/stages/make%2Fit`;
  const post = (to: string, body: unknown) => site.request(`/api${to}`, { method: "POST", body: JSON.stringify(body) });
  const ended = async (response: Response) => {
    const { id, error } = await response.json();
    assert.equal(response.status, 201, error);
    await eventually("the run's end", () => site.history.run(id).status !== "running");
    return await site.api(`/runs/${id}`);
  };

  await t.step("the API gives the command line's documents", async () => {
    assert.deepEqual(await site.api(`/runs/${run.id}`), run);
    const { stages: _, ...summary } = run;
    assert.deepEqual(await site.api("/runs"), [summary]);
    assert.deepEqual((await site.api(`/runs/${run.id}/logs`)).map(({ text }: { text: string }) => text), ["made =1+1"]);
    const { charts, previews: [table] } = await site.api(stage);
    assert.deepEqual([charts[0].title, table.rows, table.columns], ["Sizes", 2, {
      text: "string",
      big: "int64",
      day: "date",
    }]);
    assert.deepEqual(table.preview[0], ["=1+1", "9007199254740993", "1970-01-01"]);
  });

  await t.step("downloads are exact, and formulas stay text", async () => {
    assert.equal(
      await site.page(`${stage}/output?format=csv`),
      `text,big,day\n'=1+1,9007199254740993,1970-01-01\n"a,""b""",,\n`,
    );
    assert.equal(await site.page(`${stage}/chart?title=Sizes`), "x,n\n'=1+1,-1\n");
    assert.match(await site.page(`${stage}/log`), /^\S+Z made =1\+1\n$/);
    assert.deepEqual(await (await site.request(`${stage}/output`)).bytes(), Deno.readFileSync(run.stages[0].output));
    for (const name of [path, "../../history.db", "constructor"]) {
      assert.equal((await site.request(`${stage}/output?name=${encodeURIComponent(name)}`)).status, 404);
    }
  });

  await t.step("a removed output says so, and a rerun makes it again", async () => {
    Deno.removeSync(objectFolder(site.home), { recursive: true });
    assert.match(await site.page(stage), /Removed from the cache/);
    assert.match(await site.page(`/runs/${run.id}`), />removed</);
    assert.equal((await site.request(`${stage}/output`)).status, 410);
    const again = await ended(await post(`/runs/${run.id}/rerun`, { stage: "make/it" }));
    assert.deepEqual([again.rerunOf, again.stages[0].status], [run.id, "ran"]);
    assert.match(await site.page(stage), /9007199254740993/);
  });

  await t.step("a request names only a known workflow, and only places within reach", async () => {
    for (const name of [path, "elsewhere/test.ts", "test"]) {
      assert.equal((await post(`/workflows/${encodeURIComponent(name)}/run`, {})).status, 404);
    }
    const text = { name: "text", flag: "--text", types: ["string"], list: false, keywords: [], required: false };
    site.workflows.push({ name: "test", path, params: [text] });
    const refusals = [[{ path }, /Unrecognized key/], [{ params: { txt: "a" } }, /no param "txt"/], [{
      params: { text: "/other" },
    }, /--allow/]] as const;
    for (const [body, reason] of refusals) {
      const response = await post("/workflows/test/run", body);
      assert.equal(response.status, 400);
      assert.match((await response.json()).error, reason);
    }
    site.record({ params: { text: "/other" } });
    assert.equal(
      (await ended(await post("/workflows/test/run", { params: { text: "/other" } }))).params.text,
      "/other",
    );
  });
});

Deno.test("the list of runs is filtered, and its Link header leads through every page", async () => {
  using site = new TestDashboard();
  const ids = Array.from({ length: 12 }, (_, n) => site.record({ status: n % 2 ? "failed" : "succeeded" }));
  const seen = [];
  for (let next: string | undefined = "/api/runs?status=failed&limit=4"; next;) {
    const response = await site.request(next);
    for (const { id } of await response.json()) seen.push(id);
    next = response.headers.get("link")?.match(/<(.*)>/)?.[1];
  }
  assert.deepEqual(seen, ids.filter((_, n) => n % 2).reverse());
  for (const [path, status] of [["runs?limit=0", 400], ["runs?status=odd", 400], ["runs/none", 404], ["none", 404]]) {
    const response = await site.request(`/api/${path}`);
    assert.deepEqual([response.status, typeof (await response.json()).error], [status, "string"]);
  }
});

Deno.test("an unhealthy scheduler fails /healthz and shows on the home page", async () => {
  using site = new TestDashboard();
  assert.equal(JSON.parse(await site.page("/healthz")).ok, true);
  site.health = { ok: false, lastCheckAt: 0, problem: "It has stalled." };
  assert.equal((await site.request("/healthz")).status, 503);
  assert.match(await site.page("/"), /Scheduler unhealthy.*It has stalled/);
});
