import assert from "node:assert/strict";
import { delimiter, join } from "node:path";
import type { Page } from "playwright-core";
import { statIfPresent } from "../../lib/base/files.ts";
import { testNeeding } from "../support/needs.ts";
import { eventually, Sandbox } from "../support/sandbox.ts";
import { TYPED_CELLS, TYPED_WORKFLOW } from "../support/typed-workflow.ts";
import { startServe } from "./support.ts";

const CHROMIUM = (Deno.env.get("PATH") ?? "").split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
  .find((path) => statIfPresent(path));

const QUIET = ["gpu", "quic", "background-networking", "component-update", "sync"].map((what) => `--disable-${what}`);

const WORKFLOW = `import { QuiverError, table, task, value, workflow } from "quiver";
import { z } from "zod";
const exists = (path) => { try { return !!Deno.statSync(path); } catch { return false; } };
const nap = () => new Promise((wake) => setTimeout(wake, 50));
const load = task({ inputs: { rows: value(z.number()) }, output: table({ n: "float64" }),
  run: ({ rows }) => Array.from({ length: rows }, (_, n) => ({ n })) });
const check = task({ inputs: { rows: table({ n: "float64" }) }, output: value(z.number()),
  async run({ rows }) {
    while (!exists("go")) await nap();
    if (!exists("fixed")) throw new QuiverError("<b>not fixed</b> yet");
    return rows.numRows;
  } });
const watch = task({ cache: false, inputs: {}, output: value(z.number()),
  async run(_, { log, metric, chart, progress, signal }) {
    for (let step = 1; !signal.aborted; step++, await nap()) {
      for (let line = 0; line < 30; line++) log("step", step);
      metric("step", step);
      progress(step);
      chart({ kind: "map", title: "Where", places: [{ name: "here", latitude: 40, longitude: -74 }],
        frames: [{ name: "day", values: [step + 10] }, { name: "night", values: [3] }] });
    }
    throw signal.reason;
  } });
export default workflow({
  name: "gate",
  schedule: { cron: "0 0 29 2 *" },
  params: z.object({ rows: z.int().max(9).default(2), once: z.boolean().default(true) }),
  build: (stage, { rows, once }) =>
    ({ total: once ? stage("check", check, { rows: stage("load", load, { rows }) }) : stage("watch", watch, {}) }),
});`;

const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });
const untilStatus = (page: Page, status: string) => page.locator("h1 .badge", { hasText: status }).waitFor();

async function untilUpdated(page: Page) {
  const before = await page.locator(".metrics dd").textContent();
  await eventually("an update", async () => await page.locator(".metrics dd").textContent() !== before);
}

testNeeding("Chromium on the PATH", CHROMIUM, "the dashboard works in Chromium", async (t) => {
  using box = new Sandbox();
  box.write("quiver.json", "{}");
  box.write("workflows/gate.ts", WORKFLOW);
  await using server = await startServe(box);
  const { chromium } = await import("playwright-core");
  await using browser = await chromium.launch({ executablePath: CHROMIUM, args: QUIET });
  const page = await browser.newPage();
  page.setDefaultTimeout(60_000);
  const faults: string[] = [];
  page.on("pageerror", ({ message }) => faults.push(message));
  page.on("console", (message) => /Content.Security/i.test(message.text()) && faults.push(message.text()));

  await t.step("a run is started from its form, is seen to fail, and succeeds when its stage is rerun", async () => {
    await page.goto(server.url);
    await page.getByRole("link", { name: "Run gate" }).click();
    await page.getByLabel("rows").fill("70");
    await button(page, "Start run").click();
    assert.match(await page.locator(".problem").innerText(), /--rows cannot be 70/);
    assert.equal(await page.locator("[aria-invalid=true]").inputValue(), "70");
    await page.getByLabel("rows").fill("7");
    await page.keyboard.press("Enter");
    await page.getByRole("link", { name: "check: running" }).waitFor();
    await page.evaluate("window.neverReloaded = true");

    box.write("go", "");
    await untilStatus(page, "failed");
    assert.equal(await page.evaluate("window.neverReloaded"), true);
    assert.match(await page.locator("main > :nth-child(2)").innerText(), /check failed\s+<b>not fixed<\/b> yet/);

    box.write("fixed", "");
    await button(page, "Rerun check").click();
    await untilStatus(page, "succeeded");
    assert.match(await page.locator("#results").innerText(), /total\s+7/);
    const run = await (await fetch(page.url().replace("/runs", "/api/runs"))).json();
    assert.deepEqual([run.trigger, run.stages[0].status, run.stages[1].status], ["dashboard", "cached", "ran"]);
  });

  await t.step(
    "a live page keeps the reader's focus, text, scroll and slider, until the run is cancelled",
    async () => {
      await page.goto(`${server.url}/workflows/gate/run`);
      await page.getByLabel("once").uncheck();
      await button(page, "Start run").click();
      await page.getByRole("link", { name: "watch: running" }).click();
      await page.locator(".map").waitFor();
      await untilUpdated(page);
      const log = page.locator(".log");
      const fromEnd = () => log.evaluate((box) => box.scrollHeight - box.scrollTop - box.clientHeight);
      assert.ok(await fromEnd() < 8, "the log follows its end");

      await page.getByRole("slider").press("End");
      await page.getByRole("searchbox").fill("half a wor");
      await log.evaluate((box) => box.scrollTop = 40);
      const [firstLine, scrolled] = [await log.locator("p").first().getAttribute("id"), await page.evaluate("scrollY")];
      await untilUpdated(page);
      await page.keyboard.type("d");
      assert.equal(await page.getByRole("searchbox").inputValue(), "half a word");
      assert.equal(await page.evaluate("scrollY"), scrolled);
      assert.equal(await log.evaluate((box) => box.scrollTop), 40);
      assert.equal(await log.locator("p").first().getAttribute("id"), firstLine);
      await page.locator(".map circle").hover();
      assert.equal(await page.getByRole("tooltip").textContent(), "here\n3");

      await button(page, "Cancel run").click();
      await untilStatus(page, "cancelled");
    },
  );

  await t.step("a schedule is paused and resumed, and an open section stays open", async () => {
    await page.goto(`${server.url}/runs?workflow=gate`);
    await button(page, "Pause").click();
    await button(page, "Resume").waitFor();
    const workflows = await (await fetch(`${server.url}/api/workflows`)).json();
    assert.equal(workflows.find(({ name }: { name: string }) => name === "gate").schedule.paused, true);
    await button(page, "Resume").click();
    await page.getByText("29 Feb").waitFor();

    await page.getByRole("link", { name: /^load\s+ran/ }).click();
    await page.locator("summary").click();
    await page.evaluate(`refresh(document.querySelector("main"))`);
    assert.equal(await page.locator(".schema").isVisible(), true);
  });

  await t.step("the theme is remembered, and no page is wider than a phone", async () => {
    const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
    const light = await background();
    await button(page, "Switch between light and dark").click();
    await page.setViewportSize({ width: 360, height: 700 });
    for (const path of ["/", "/runs?workflow=gate", "/runs/last", "/runs/last/stages/watch", "/workflows/gate/run"]) {
      await page.goto(server.url + path);
      assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360, path);
    }
    assert.notEqual(await background(), light);
  });

  await t.step("a preview shows cells of any type as text, with every digit", async () => {
    await box.quiver("run", box.write("typed.ts", TYPED_WORKFLOW));
    await page.goto(`${server.url}/runs/last/stages/make`);
    const row = page.locator("tr", { hasText: TYPED_CELLS[0] });
    assert.deepEqual((await row.locator("td").allTextContents()).slice(-TYPED_CELLS.length), TYPED_CELLS);
  });

  assert.deepEqual(faults, []);
});
