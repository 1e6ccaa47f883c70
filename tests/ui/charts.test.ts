import assert from "node:assert/strict";
import * as fc from "fast-check";
import { type Chart, chartSchema } from "../../lib/dag/chart.ts";
import { numberAxis } from "../../ui/charts/axis.ts";
import { Figure } from "../../ui/charts/figure.tsx";
import { matches } from "./support.ts";

const draw = (chart: object) => String(Figure({ chart: { title: "t", ...chart } as Chart }));
const number = fc.oneof(fc.integer({ min: -3, max: 3 }), fc.double({ min: -1e18, max: 1e18, noNaN: true }));

Deno.test("any valid chart is drawn with finite coordinates", () => {
  const charts = fc.nat(6).chain((length) => {
    const listOf = <T>(item: fc.Arbitrary<T>) => fc.array(item, { minLength: length, maxLength: length });
    const x = fc.oneof(listOf(number), listOf(fc.stringMatching(/^[a-z ]{0,40}$/)));
    const series = fc.array(fc.record({ name: fc.constant("s"), values: listOf(fc.option(number)) }), {
      minLength: 1,
      maxLength: 3,
    });
    const place = fc.record({ name: fc.constant("p"), latitude: number, longitude: number });
    const points = fc.record({ name: fc.constant("s"), points: listOf(fc.record({ x: number, y: number })) });
    return fc.oneof(
      fc.record({ kind: fc.constantFrom("bar", "line"), x, series, stacked: fc.boolean() }),
      fc.record({ kind: fc.constant("heatmap"), x, y: x, values: listOf(listOf(fc.option(number))) }),
      fc.record({ kind: fc.constant("map"), places: listOf(place), frames: series }),
      fc.record({ kind: fc.constant("scatter"), series: fc.array(points, { minLength: 1, maxLength: 2 }) }),
    );
  });
  fc.assert(
    fc.property(charts, (chart) => {
      assert.doesNotMatch(
        draw(chartSchema.parse({ ...chart, title: "t" })),
        /NaN|Infinity|undefined|cannot be drawn|(width|height|r)="-/,
      );
    }),
    { seed: 1, numRuns: 400 },
  );
});

Deno.test("an axis has round, distinct labels that cover its values", () => {
  const labelsOf = (...values: number[]) => numberAxis(values).ticks.map(({ label }) => label).join(" ");
  assert.equal(labelsOf(0.9812, 0.9887), "0.98 0.982 0.984 0.986 0.988 0.99");
  assert.equal(labelsOf(3, 24_000), "0 5K 10K 15K 20K 25K");
  assert.equal(labelsOf(1_000_001, 1_000_003), "1,000,001 1,000,002 1,000,003");
  assert.equal(labelsOf(2014, 2016), "2014 2015 2016");
  assert.equal(labelsOf(0, 0), "0 1");
});

Deno.test("bars start at zero, and stack on their own side of it", () => {
  const series = [30, 50, -20].map((value) => ({ name: "s", values: [value] }));
  const bars = matches(draw({ kind: "bar", x: ["a"], series, stacked: true }), /class="bar .*?(y="\S+" height="\S+")/g);
  assert.deepEqual(bars, ['y="100" height="60"', 'y="0" height="100"', 'y="160" height="40"']);
});

Deno.test("a line breaks at a gap, and a long one keeps its spike in a small picture", () => {
  const pathOf = (values: (number | null)[]) =>
    matches(
      draw({ kind: "line", x: [...values.keys()], series: [{ name: "s", values }] }),
      /class="line c0" d="(.*?)"/g,
    )[0];
  assert.equal(pathOf([0, 1, null, 1, 0]), "M0 200L250 0h0M750 0L1000 200h0");
  const long = pathOf(Array.from({ length: 50_000 }, (_, n) => n === 25_013 ? 10 : 0));
  assert.ok(long.includes("L500.3 0L") && long.length < 30_000);
});

Deno.test("a map has north up and east right, and is not shrunk by a stray place", () => {
  const places = Array.from(
    { length: 300 },
    (_, n) => ({ name: `p${n}`, latitude: 40 + n / 1000, longitude: -74 + n / 1000 }),
  );
  places.push({ name: "stray", latitude: 0, longitude: 0 });
  const map = draw({ kind: "map", places, frames: [{ name: "noon", values: places.map(() => 1) }] });
  const [xs, ys] = [/cx="(\S+)"/g, /cy="(\S+)"/g].map((pattern) => matches(map, pattern).map(Number));
  assert.ok(xs[299] - xs[0] > 250 && ys[0] - ys[299] > 350);
  assert.match(map, /Showing 300 of 301 places/);
});

Deno.test("a chart that cannot be drawn says so in its own card", () => {
  assert.match(draw({ kind: "heatmap", x: ["a"], y: ["b"], values: null }), /<h3>t<\/h3>.*cannot be drawn/);
  assert.match(draw({ kind: "bar", x: [], series: [{ name: "s", values: [] }] }), /No data/);
});

Deno.test("a guide is drawn apart from the data, and without dots", () => {
  const series = [{ name: "model", values: [1, 3] }, { name: "ideal", values: [1, 2], guide: true }];
  const page = draw(chartSchema.parse({ kind: "line", title: "t", x: [1, 2], series }));
  assert.deepEqual(page.match(/(?<=class=")(swatch|line|dot) \w+/g), [
    ...["swatch c0", "swatch guide", "line c0", "line guide", "dot c0", "dot c0"],
  ]);
});
