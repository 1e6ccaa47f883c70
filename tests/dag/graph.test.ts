import assert from "node:assert/strict";
import { z } from "zod";
import { table, task, value, workflow } from "quiver";
import { buildGraph } from "../../lib/dag/wiring/graph.ts";
import { paramFromText } from "../../lib/dag/param-text.ts";
import { describeParams, parseParams, withDefaults } from "../../lib/dag/params.ts";

const number = value(z.number());
const double = task({ inputs: { x: number }, output: number, run: ({ x }) => 2 * x });
const rows = task({ inputs: {}, output: table({ county: "string" }), run: () => [] });
const fines = task({ inputs: { rows: table({ fine: "float64" }) }, output: number, run: () => 0 });

// Untyped, as a run sees a workflow that was never checked.
type Call = (...given: unknown[]) => unknown;
type Loose = Call & Record<"each" | "group" | "eachGroup", Call>;
const one = (s: Loose, options = {}, name = "a") => s(name, double, { x: 1 }, options);

const MISTAKES: [string, (stage: Loose) => unknown, RegExp][] = [
  ["a duplicate stage name", (s) => [s("a", double, { x: 1 }), s("a", double, { x: 2 })], /Duplicate stage name "a"/],
  ["a missing input", (s) => s("a", double, {}), /input "x" is missing/],
  ["an unknown input", (s) => s("a", double, { x: 1, xx: 1 }), /no input "xx"\. Did you mean "x"/],
  ["an ill-typed plain value", (s) => s("a", double, { x: "1" }), /cannot be "1".*expected number/],
  ["a value that is not JSON", (s) => s("a", double, { x: NaN }), /holds NaN/],
  ["a table without a column", (s) => s("b", fines, { rows: s("a", rows, {}) }), /needs column "fine"/],
  ["a table for a value", (s) => s("b", double, { x: s("a", rows, {}) }), /takes a value, but "a" gives table/],
  ["a wrong duration", (s) => s("a", double, { x: 1 }, { timeout: "soon" }), /"soon" is not a duration/],
  ["a misspelt option", (s) => s("a", double, { x: 1 }, { retrys: 1 }), /Did you mean "retries"/],
  ["an output used as text", (s) => `${s("a", double, { x: 1 })}.csv`, /"a" has no value while `build` runs/],
  ["a name with brackets", (s) => s("a[0]", double, { x: 1 }), /cannot name a stage/],
  ["an unset param for `when`", (s) => one(s, { when: undefined }), /`when` takes a boolean.*not undefined/],
  ["a text for `when`", (s) => one(s, { when: "yes" }), /`when` takes a boolean.*not "yes"/],
  ["a number's output for `when`", (s) => one(s, { when: one(s) }, "b"), /"a" gives a value of type number/],
  ["a table for `when`", (s) => one(s, { when: s("r", rows, {}) }), /"r" gives table data/],
  ["a name in `after`", (s) => one(s, { after: ["b"] }), /`after` takes a list of what stage/],
  ["an `after` that is no list", (s) => one(s, { after: one(s) }, "b"), /`after` takes a list/],
  ["`tolerate` on a plain stage", (s) => one(s, { tolerate: 1 }), /for stage\.each and stage\.eachGroup/],
  ["a share for `tolerate`", (s) => s.each("a", double, { x: [1] }, {}, { tolerate: 0.1 }), /whole number/],
  ["a limit of none", (s) => one(s, { limit: { name: "l", max: 0 } }), /max of its limit must be/],
  ["a limit without a name", (s) => one(s, { limit: 2 }), /a limit needs a name/],
  ["two sizes of a limit", (s) => [1, 2].map((max) => one(s, { limit: { name: "l", max } }, `a${max}`)), /earlier/],
  ["a group named like a stage", (s) => [one(s), s.group("a", one)], /Duplicate group name "a"/],
  ["retries on a group", (s) => s.group("g", one, { retries: 1 }), /Give it to the stages inside/],
  ["an async group", (s) => s.group("g", async () => {}), /group "g" is async/],
  ["a group over a table", (s) => s.eachGroup("g", s("r", rows, {}), () => {}), /is one table/],
  ["an item used as text", (s) => s.eachGroup("g", [1], (_: Loose, item: string) => `${item}`), /item of group "g"/],
  ["an output that escapes its mapped group", (s) => {
    let x;
    s.eachGroup("g", [1], () => void (x = one(s)));
    s("b", double, { x });
  }, /takes "g\/a" from inside group "g"/],
];

for (const [mistake, build, pattern] of MISTAKES) {
  Deno.test(`${mistake} is refused, with the user's line`, () => {
    const faulty = workflow({ name: "w", build: (stage) => build(stage as unknown as Loose) });
    assert.throws(() => buildGraph(faulty, {}, {}), ({ name, message }) => {
      assert.match(message, pattern);
      assert.match(message, /graph\.test\.ts:\d+: /);
      return name === "UsageError";
    });
  });
}

const withParams = workflow({
  name: "w",
  params: z.object({
    maxDepth: z.number().int().default(10),
    zip: z.string().optional(),
    depths: z.array(z.number()).default([1]),
    districts: z.union([z.literal("all"), z.array(z.string())]).optional(),
    size: z.union([z.number(), z.literal("auto")]).optional(),
    doubled: z.number().transform((x) => 2 * x).default(4),
  }),
  build() {},
});

Deno.test("typed text becomes what each param's schema wants", () => {
  const read = (name: string, ...texts: string[]) =>
    paramFromText(withParams, describeParams(withParams).find((param) => param.name === name)!, texts);
  assert.equal(read("maxDepth", "1e3"), 1000);
  assert.equal(read("maxDepth", "1,000,000"), 1e6);
  assert.equal(read("maxDepth", "1,5"), "1,5");
  assert.equal(read("maxDepth", ""), "");
  assert.equal(read("zip", "00123"), "00123");
  assert.deepEqual(read("depths", "8, 12", "16"), [8, 12, 16]);
  assert.deepEqual(read("districts", "74,40.74_-73.99"), ["74", "40.74_-73.99"]);
  assert.equal(read("districts", "all"), "all");
  assert.deepEqual([read("size", "3"), read("size", "auto")], [3, "auto"]);
});

Deno.test("a wrong or unknown param is refused by its flag", () => {
  assert.throws(() => parseParams(withParams, { maxDepth: 1.5 }), /--max-depth cannot be 1\.5/);
  assert.throws(() => parseParams(withParams, { maxDept: 1 }), /no param --max-dept\. Did you mean "--max-depth"/);
});

Deno.test("writing out the defaults does not change what build receives", () => {
  const pinned = withDefaults(withParams, {});
  assert.equal(pinned.maxDepth, 10);
  assert.deepEqual(parseParams(withParams, pinned), parseParams(withParams, {}));
});

Deno.test("a tuple is typed like a list", () => {
  const ranged = workflow({ name: "w", params: z.object({ range: z.tuple([z.number(), z.number()]) }), build() {} });
  assert.deepEqual(paramFromText(ranged, describeParams(ranged)[0], ["1,2.5"]), [1, 2.5]);
});
