import assert from "node:assert/strict";
import { existsSync, globSync } from "node:fs";
import { dirname, join } from "node:path";
import { denoConfigPath, QUIVER_ROOT } from "../lib/base/installation.ts";
import { finished, Sandbox } from "./support/sandbox.ts";

const CODE_BLOCK = /^ *```(\w*)\n([^]*?)^ *```$/gm;
const read = (path: string) => Deno.readTextFileSync(join(QUIVER_ROOT, path));
const pages = ["README.md", ...globSync("docs/**/*.md", { cwd: QUIVER_ROOT })];

const examples = pages.flatMap((page) =>
  [...read(page).matchAll(CODE_BLOCK)].flatMap(([, language, text]) => {
    const name = /^\/\/ ([\w./-]+\.tsx?)\n/.exec(text)?.[1];
    return name && /^(tsx?|typescript)$/.test(language) ? [{ page, name, text }] : [];
  })
);

/** Synthetic files, for whichever example names them. */
const INPUTS = {
  "fines.csv": "County,Fine\nK,50\nQ,115\nK,35\n",
  "points.csv": "x,y\n0,0\n0,1\n10,10\n10,11\n20,0\n20,1\n",
};

/** The flags that an example needs and what it must give, by page and name. Any other need only succeed. */
const EXPECTED: Record<string, { flags?: string[]; results?: unknown }> = {
  "docs/guides/commands.md top-fines.ts": { results: "Q" },
  "docs/concepts/caching.md late-fees.ts": { results: { total: 20 } },
  "docs/reference/input.md fines.ts": { flags: ["--source", "fines.csv"], results: { total: 200 } },
  "docs/reference/tables.md refunds.ts": { results: 30 },
  "docs/examples/nba-zones.md segments.ts": { flags: ["--source", "points.csv", "--columns", "x,y"] },
  "docs/guides/forecasting.md visits.ts": { results: { tomorrow: 40, promoted: true } },
  "docs/guides/scheduling.md nightly.ts": { results: "Report for today" },
  "docs/guides/workflows.md fines.ts": { flags: ["--rate", "1.5"], results: { total: 300 } },
  "docs/guides/workflows.md squares.ts": { results: { squares: [1, 4, 9, 16] } },
};

const RUN_ELSEWHERE: Record<string, string> = {
  "docs/tutorial.md churn.ts": "tests/tutorial.test.ts",
  "docs/examples/taxi-tips.md taxi-tips.ts": "tests/languages/taxi-tips.ts",
  "docs/guides/control-flow.md cluster.ts": "tests/engine/flow/manual.test.ts",
  "docs/guides/control-flow.md new-rows.ts": "tests/engine/flow/manual.test.ts",
  "docs/guides/control-flow.md shops.ts": "tests/engine/flow/manual.test.ts",
  "docs/guides/days.md orders.ts": "tests/schedule/backfill.test.ts",
  "docs/guides/testing.md tax.test.ts": "tests/testing/testing.test.ts",
  "docs/guides/stream-your-own.md adapt.ts": "tests/tasks/stream/manual.test.ts",
  "docs/guides/stream-your-own.md churn.ts": "tests/tasks/stream/manual.test.ts",
  "docs/guides/triggers.md intake.ts": "tests/schedule/triggered-serve.test.ts",
  "docs/guides/triggers.md order-report.ts": "tests/schedule/triggered-serve.test.ts",
  "docs/guides/train-your-own.md train.ts": "tests/tasks/ml/train-model.test.ts",
};

Deno.test("the examples in the docs type-check", async () => {
  using box = new Sandbox();
  const paths = examples.map(({ page, name, text }) => box.write(join(page, name), text));
  const args = ["check", "--quiet", "--config", denoConfigPath(), ...paths];
  const { code, stderr } = await finished(
    new Deno.Command(Deno.execPath(), { args, stderr: "piped", stdout: "piped" }).spawn(),
  );
  assert.equal(code, 0, stderr);
});

Deno.test("each example that this test knows is still in the docs", () => {
  const found = examples.map(({ page, name }) => `${page} ${name}`);
  assert.deepEqual(Object.keys({ ...EXPECTED, ...RUN_ELSEWHERE }).filter((key) => !found.includes(key)), []);
  for (const [key, test] of Object.entries(RUN_ELSEWHERE)) assert.ok(read(test).includes(key.split(" ")[0]), key);
});

for (const { page, name, text } of examples.filter(({ page, name }) => !RUN_ELSEWHERE[`${page} ${name}`])) {
  Deno.test(`the example ${name} in ${page} runs`, async () => {
    using box = new Sandbox();
    for (const [file, contents] of Object.entries(INPUTS)) box.write(file, contents);
    const { flags = [], results } = EXPECTED[`${page} ${name}`] ?? {};
    const run = await box.json("run", box.write(name, text), ...flags);
    assert.equal(run.status, "succeeded");
    if (results !== undefined) assert.deepEqual(run.results, results);
  });
}

const proseOf = (page: string) => read(page).replace(CODE_BLOCK, "");

/** As GitHub makes them: a repeated heading gets a number. */
function anchorsOf(page: string) {
  const slugs = [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading.replace(/\]\([^)]*\)/g, "").toLowerCase().replace(/[^\p{L}\p{N}_ -]/gu, "").replaceAll(" ", "-")
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier ? `${slug}-${earlier}` : slug;
  });
}

Deno.test("every relative link and anchor in the docs resolves", () => {
  const links = pages.flatMap((page) =>
    [...proseOf(page).replace(/`[^`\n]*`/g, "").matchAll(/(?:\]\(|^\[[^\]]+\]: |\b(?:src|srcset|href)=")([^)\s"]+)/gm)]
      .map(([, target]) => ({ page, target })).filter(({ target }) => !/^[a-z]+:/.test(target))
  );
  assert.ok(links.length > 20);
  const broken = links.filter(({ page, target }) => {
    const [file, anchor] = target.split("#").map(decodeURIComponent);
    const path = file ? join(dirname(page), file) : page;
    if (!existsSync(join(QUIVER_ROOT, path))) return true;
    return anchor !== undefined && path.endsWith(".md") && !anchorsOf(path).includes(anchor);
  });
  assert.deepEqual(broken, []);
});

Deno.test("the index leads to every page of the manual", () => {
  const index = read("docs/README.md");
  const others = pages.filter((page) => !page.endsWith("README.md"));
  assert.deepEqual(others.filter((page) => !index.includes(`](${page.slice("docs/".length)})`)), []);
});
