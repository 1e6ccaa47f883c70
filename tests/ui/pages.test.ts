import assert from "node:assert/strict";
import type { Chart } from "../../lib/dag/chart.ts";
import { linkNamed, matches, TestDashboard } from "./support.ts";

Deno.test("the home page has each workflow's last status, headline and next fire time in its own zone", async () => {
  using site = new TestDashboard();
  const schedule = { cron: "0 2 * * *", timezone: "America/New_York", params: {}, paused: false, queued: 0 };
  site.workflows.push(
    { name: "nightly", path: "", params: [], schedule: { ...schedule, nextFire: Date.UTC(2100, 0, 4, 7) } },
    { name: "torn", path: "", params: [], error: "Unexpected token" },
  );
  for (const value of [0.5, 0.75]) site.record({ workflow: "nightly", headline: { name: "cv.accuracy", value } });
  site.record({ workflow: "nightly", status: "failed", error: "load: no file" });
  site.record({ workflow: "by-path", headline: { name: "n", value: 1 }, results: { synthetic: true } });
  const [byPath, nightly, torn] = matches(await site.page("/"), /<article(.*?)<\/article>/gs);
  assert.match(nightly, /badge failed.*0\.75.*\+0\.25.*cv\.accuracy.*4 Jan, 02:00.*load: no file/s);
  assert.deepEqual(matches(nightly, /class="run-bar (\w+)/g), ["succeeded", "succeeded", "failed"]);
  assert.match(byPath, /synthetic data/);
  assert.doesNotMatch(byPath, /\/workflows\//);
  assert.match(torn, /Never run.*Unexpected token/);
});

Deno.test("the history is filtered and paged both ways through the URL, with a grid of stages by run", async () => {
  using site = new TestDashboard();
  const stages = (
    n: number,
  ) => [{ name: "load", status: "cached" as const }, { name: "fit", startedAt: 0, endedAt: 1000 * n }];
  const ids = Array.from(
    { length: 65 },
    (_, n) => (site.record({ workflow: "other" }), site.record({ stages: stages(n) })),
  );
  const pages = [await site.page("/runs?workflow=test")];
  for (let older; (older = linkNamed(pages.at(-1)!, "Older"));) pages.push(await site.page(older));
  const idsOn = (page: string) => matches(page, /<tr id="run-(\w+)"/g);
  assert.deepEqual(pages.flatMap(idsOn), ids.toReversed());
  assert.deepEqual(idsOn(await site.page(linkNamed(pages[2], "Newer")!)), idsOn(pages[1]));
  assert.equal(linkNamed(pages[0], "Newer"), undefined);
  assert.deepEqual(matches(pages[2], /class="square (\w+)/g), [...Array(5).fill("cached"), ...Array(5).fill("ran")]);
  assert.match(pages[2], /0 ms to 4\.0 s.*>2\.0 s<.*Slowest stages over time/);
  assert.deepEqual(idsOn(await site.page("/runs?status=failed")), []);
});

Deno.test("users' text stays text on every page", async () => {
  using site = new TestDashboard();
  const text = `a"'><em onx=1>`;
  const series = [{ name: text, values: [1] }, { name: text, values: [2] }];
  const heading = { caption: text, xLabel: text, yLabel: text };
  const charts = [
    { kind: "bar", x: [text], series },
    { kind: "line", x: [text], series },
    { kind: "scatter", series: [{ name: text, points: [{ x: 1, y: 1, label: text }] }] },
    { kind: "heatmap", x: [text], y: [text], values: [[1]] },
    { kind: "map", places: [{ name: text, latitude: 0, longitude: 0 }], frames: series },
    { kind: "table", columns: [text], rows: [[text]] },
  ].map((chart) => ({ ...chart, ...heading, title: text + chart.kind }) as Chart);
  const param = { name: text, flag: text, types: [], list: false, keywords: [], required: false, description: text };
  site.workflows.push({ name: text, path: "", description: text, error: text, params: [param] });
  const id = site.record({
    workflow: text,
    error: text,
    params: { [text]: text },
    results: { [text]: [{ [text]: text }], posing: { isEscaped: true, toString: text } },
    headline: { name: text, value: 1 },
    stages: [{ name: text, status: "failed", error: text, reason: text, notes: [text], metrics: { [text]: 1 } }],
    fill: (recorder) => (recorder.log(text, 1, text), recorder.charts(text, charts)),
  });
  const name = encodeURIComponent(text);
  const paths = [
    "/",
    `/runs?workflow=${name}`,
    `/runs/${id}`,
    `/runs/${id}/stages/${name}?find=${name}`,
    `/workflows/${name}/run?like=${id}`,
  ];
  for (const path of paths) {
    const page = await site.page(path);
    assert.match(page, /&lt;em onx/, path);
    assert.doesNotMatch(page, /<em|a"'| style=|cannot be drawn/, path);
  }
  assert.doesNotMatch(await (await site.request(`/runs/${name}`)).text(), /<em/);
});

Deno.test("10,000 items or numbered stages fold into one node, and are listed a page at a time", async () => {
  using site = new TestDashboard();
  const many = Array.from(
    { length: 10_000 },
    (_, n) => ({ n, status: n === 7777 ? "failed" as const : "ran" as const }),
  );
  const mapped = site.record({
    stages: [
      { name: "fit", mapped: true, status: "failed" },
      ...many.map(({ n, status }) => ({ name: `fit[${n}]`, position: 0, item: n, parent: "fit", status })),
    ],
  });
  const chain = site.record({ stages: many.map(({ n, status }) => ({ status, needs: n ? [`s${n - 1}`] : [] })) });
  for (const [id, list, failed] of [[mapped, "/stages/fit", "fit[7777]"], [chain, "", "s7777"]]) {
    const page = await site.page(`/runs/${id}`);
    assert.deepEqual(matches(page, /class="node (\w+)/g), ["failed"]);
    assert.ok(page.includes("9,999 of 10,000") && page.includes(`Rerun ${failed}<`) && page.length < 100_000);
    assert.match(await site.page(`/runs/${id}${list}?page=100`), /9,901–10,000 of 10,000/);
    assert.equal(matches(await site.page(`/runs/${id}${list}?show=failed`), /<tr id="(stage)/g).length, 1);
  }
});

Deno.test("a long log opens at its end, and is paged, searched and kept apart by attempt", async () => {
  using site = new TestDashboard();
  const id = site.record({
    stages: [{ attempts: [{ startedAt: 0, endedAt: 1, error: "first fault" }, { startedAt: 2, endedAt: 3 }] }],
    fill(recorder) {
      recorder.log("s0", 1, "\x1b[31mfirst try\x1b[0m");
      for (let line = 1; line <= 25_000; line++) recorder.log("s0", 2, `Line ${line}.`);
    },
  });
  const stage = `/runs/${id}/stages/s0`;
  const rangeOf = (page: string) =>
    matches(page, /<span>Line (\d+)/g).map(Number).filter((_, at, all) => at === 0 || at === all.length - 1);
  const end = await site.page(stage);
  assert.deepEqual(rangeOf(end), [24_501, 25_000]);
  assert.deepEqual(rangeOf(await site.page(linkNamed(end, "Earlier")!)), [24_001, 24_500]);
  assert.match(await site.page(`${stage}?from=9990`), /Line 10000\..*5,000 lines not kept.*Line 15001\./);
  assert.deepEqual(rangeOf(await site.page(`${stage}?find=line+77.`)), [77]);
  assert.match(await site.page(`${stage}?attempt=1`), /first fault.*<span>first try</);
});

Deno.test("models show their versions and champion, and a damaged one hides no other", async () => {
  using site = new TestDashboard();
  const versions = [];
  for (const accuracy of [0.9, 0.8]) {
    const facts = {
      learner: "forest",
      settings: {},
      label: "y",
      synthetic: true,
      rows: { train: 8, test: 2 },
      holdout: "",
      cv: { accuracy },
      test: { accuracy },
    };
    const judge = () => Promise.resolve({ promoted: false, reason: "" });
    versions.push((await site.models.submit("fruit", new TextEncoder().encode(`${accuracy}`), facts, judge)).version);
  }
  assert.deepEqual((await site.api("/models"))[0].champion, versions[0]);
  site.write(".quiver/models/torn/catalog.json", "{");
  const page = await site.page("/models?name=fruit");
  assert.match(
    page,
    new RegExp(`is damaged.*accuracy: 0\\.8.*${versions[1]}.*challenger.*${versions[0]}.*champion`, "s"),
  );
  assert.match(page, /synthetic data/);
});
