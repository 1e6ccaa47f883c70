import assert from "node:assert/strict";
import { Random } from "../../../lib/base/random.ts";
import { Nights, orders, type Row, without } from "./nights.ts";

const shuffled = <T>(items: T[]) => new Random(9).shuffle([...items]);
const changed = (rows: Row[], change: (row: Row, at: number) => Row) =>
  rows.map((row, at) => ({ ...row, ...change(row, at) }));
const NEXT: Row = { van: "bike", bike: "lorry", lorry: "van" };
const BY_HEART = { learner: { model: "tree", maxDepth: 40, minLeaf: 1 } } as const;

Deno.test("each kind of bad night is held with its reason, and then real drift gets through", async () => {
  using box = new Nights();
  const first = await box.night(orders(1500, 1));
  assert.deepEqual([first.promoted, box.warnings], [true, []]);
  const tonight = orders(1500, 2);
  const labels = shuffled(tonight.map(({ y }) => y));
  const weights = shuffled(tonight.map(({ weight }) => weight));
  const bad: [Row[], RegExp][] = [
    [without(tonight, "shop"), /relies on \("shop" is absent/],
    [changed(tonight, (_, at): Row => at % 2 ? { shop: null } : {}), /"shop" is missing or unreadable in (4|5)\d/],
    [changed(tonight, (_, at): Row => at % 2 ? { weight: 0 } : {}), /"weight" has one value in (4|5)\d/],
    [changed(tonight, ({ weight }) => ({ weight: `about ${weight}` })), /"weight" is missing or unreadable in 100%/],
    [orders(3000, 3).filter(({ shop }) => Number(String(shop).slice(1)) < 6), /"shop" has lost values that/],
    [tonight.filter(({ y }) => y !== "bike"), /left of the class "bike"/],
    [changed(tonight, ({ y }) => ({ y: String(y)[0] })), /left of the classes .*, and the label now has "b", "l", "v"/],
    [changed(tonight, ({ weight }) => ({ weight: Number(weight) * 1000 })), /"weight" is about 1000 times larger/],
    [changed(tonight, ({ weight }) => ({ weight: Number(weight) / 100 })), /"weight" is about 100 times smaller/],
    [tonight.map((_, at) => tonight[at % 300]), /most rows are copies: 2\d\d of 1,\d+ training rows differ/],
    [tonight.slice(0, 600), /shrank to 600 labelled rows, from the champion's 1,500/],
    [tonight.slice(0, 80), /only \d+ held-out rows, and it takes 30/],
    [changed(tonight, (_, at) => ({ y: labels[at] })), /the baseline's 0\.\d+ \(always "/],
    [changed(tonight, (_, at) => ({ weight: weights[at] })), /far worse than the champion's recorded 0\.9/],
  ];
  for (const [rows, reason] of bad) {
    const model = await box.night(rows);
    assert.deepEqual([model.promoted, model.held, model.champion], [false, true, first.version]);
    assert.match(model.reason, reason);
    assert.deepEqual(box.warnings.length, 1);
  }
  const leaking = changed(tonight, ({ y }) => ({ driver: `of the ${y}` }));
  assert.match((await box.night(leaking, { leaks: [["driver"]] })).reason, /given away by the new column "driver"/);
  const newRoutes = ({ weight, y }: Row): Row => ({ y: Number(weight) < 40 ? NEXT[y!] : y });
  const drifted = await box.night(changed(orders(1500, 4, 0.15), newRoutes));
  assert.deepEqual([drifted.promoted, box.warnings], [true, []], drifted.reason);
});

Deno.test("labels that all mean something else get through, with a warning", async () => {
  using box = new Nights();
  await box.night(orders(1500, 1));
  assert.equal((await box.night(changed(orders(1500, 4, 0.15), ({ y }) => ({ y: NEXT[y!] })))).promoted, true);
  assert.match(box.warnings[0].text, /fell from accuracy 0\.9\d+ to 0\.0\d+, .* mixed up: models rollback m$/);
});

Deno.test("two columns that changed places are held, but not one that takes over the other's values", async () => {
  using box = new Nights();
  const shifted = (seed: number, by: { weight: number; mood: number }) =>
    changed(
      orders(1500, seed),
      ({ weight, mood }) => ({ weight: Number(weight) + by.weight, mood: Number(mood) + by.mood }),
    );
  await box.night(shifted(1, { weight: 0, mood: 60 }));
  const swapped = changed(shifted(2, { weight: 0, mood: 60 }), ({ weight, mood }) => ({ weight: mood, mood: weight }));
  assert.match((await box.night(swapped)).reason, /"weight" seems to have changed places with "mood"/);
  assert.equal((await box.night(shifted(3, { weight: 60, mood: 120 }))).promoted, true);
});

Deno.test("what only looks like a bad night raises no alarm", async () => {
  const tonight = orders(1500, 2);
  const innocent = [
    without(tonight, "mood"),
    changed(tonight, (_, at): Row => at % 20 ? {} : { shop: null }),
    changed(tonight, ({ shop }) => ({ shop: `new-${shop}` })),
    changed(tonight, ({ shop, y }) => ({ shop: ` ${shop}`.toUpperCase(), y: String(y).toUpperCase(), more: 1 })),
    tonight.slice(0, 900),
    changed(tonight, ({ weight }) => ({ weight: Number(weight) * 2 })),
    changed(tonight, ({ weight }) => ({ weight: Number(weight) + 1000 })),
    changed(tonight, ({ mood }) => ({ mood: Number(mood) * 100 })),
    [...tonight, ...tonight, ...tonight],
  ];
  for (const rows of innocent) {
    using box = new Nights();
    await box.night(orders(1500, 1));
    const { held, reason } = await box.night(rows, { leaks: [["weight"]] });
    assert.deepEqual([held, box.warnings], [false, []], reason);
  }
});

Deno.test("a number's error may grow with the number, but a change of unit is held", async () => {
  using box = new Nights();
  const priced = (seed: number, scale: number) =>
    changed(orders(1500, seed), ({ weight, mood }) => ({ y: scale * (Number(weight) + Number(mood) % 1 * 60) }));
  await box.night(priced(1, 1));
  assert.match((await box.night(priced(2, 100))).reason, /change of unit/);
  assert.equal((await box.night(priced(3, 2))).promoted, true);
});

Deno.test("a champion that knows its rows by heart gains nothing when they are reordered or split anew", async () => {
  const rows = without(orders(2500, 1, 0.6), "id");
  const renumbered = (rows: Row[]) => changed(rows, (_, at) => ({ id: at + 1 }));
  for (
    const [before, after, options] of [
      [rows, shuffled(rows), {}],
      [renumbered(rows), renumbered(shuffled(rows)), { id: "id" }],
      [rows, rows, { share: 0.4 }],
    ] as const
  ) {
    using box = new Nights();
    await box.night([...before], { ...BY_HEART, ..."id" in options && options });
    const model = await box.night([...after], options);
    assert.equal(model.promoted, true, model.reason);
    assert.match(model.reason, /against the champion's 0\.[34]\d+ on \d+ held-out rows that neither learned from/);
  }
});

Deno.test("a champion of the first release is judged by its hold-out rule, or else by its worse score", async () => {
  const rows = orders(2500, 1, 0.6);
  using byNumber = new Nights();
  await byNumber.released(rows, { ...BY_HEART, id: "id" }, "0.2, by a hash of the row number");
  using byId = new Nights();
  await byId.released(rows, { ...BY_HEART, id: "id" }, "0.2, by a hash of id");
  const blind = await byNumber.night(without(rows, "id"));
  assert.deepEqual([blind.promoted, /on its own held-out rows/.test(blind.reason)], [true, true], blind.reason);
  const ruled = await byId.night(rows, { id: "id", share: 0.4 });
  assert.deepEqual([ruled.promoted, /0\.[34]\d+ on \d+ .* neither/.test(ruled.reason)], [true, true], ruled.reason);

  using box = new Nights();
  await box.released(orders(1500, 1), { id: "id" }, "0.2, by a hash of id");
  assert.match(
    (await box.night(without(orders(1500, 2), "shop"), { id: "id" })).reason,
    /relies on \("shop" is absent/,
  );
  assert.equal((await box.night(without(orders(1500, 2), "mood"), { id: "id" })).held, false);
});

Deno.test("a small first model reigns with a warning, and one that has learned nothing does not", async () => {
  using small = new Nights();
  assert.equal((await small.night(orders(60, 1))).promoted, true);
  assert.match(small.warnings[0].text, /unproven: only \d+ held-out rows/);
  assert.equal((await small.night(orders(1000, 1))).promoted, true);

  using box = new Nights();
  const noise = await box.night(orders(1000, 1, 1));
  assert.deepEqual([noise.held, noise.champion], [true, null]);
  await assert.rejects(box.registry.load("m"), /no champion, since \w+ was held: .*baseline.*models promote m/);
  assert.equal((await box.night(orders(200, 1))).promoted, true);
});

Deno.test("a held version is judged again under new limits, and no more once it was promoted by hand", async () => {
  using box = new Nights();
  const first = await box.night(orders(1500, 1, 0), { learner: { model: "tree", maxDepth: 1 } });
  const [few, fewer] = [orders(600, 2), orders(200, 3)];
  for (const _ of [1, 2]) assert.deepEqual([(await box.night(few)).held, box.warnings.length], [true, 1]);
  assert.equal((await box.night(few, { promotion: { maxShrink: 0.7 } })).promoted, true);
  assert.equal(await box.registry.rollBack("m"), first.version);
  assert.equal((await box.night(few)).champion, first.version);
  await box.registry.promote("m", (await box.night(fewer)).version);
  await box.registry.rollBack("m");
  assert.deepEqual([(await box.night(fewer)).champion, box.warnings], [first.version, []]);
  assert.equal((await box.registry.catalog("m")).versions.length, 3);
});

Deno.test("a worse learner loses without an alarm; origin, another label and a lost file decide first", async () => {
  using box = new Nights();
  await box.night(orders(1500, 1, 0), { synthetic: true });
  const real = await box.night(orders(1500, 2, 0.1));
  assert.equal(real.promoted, true);
  assert.equal((await box.night(orders(1500, 3, 0), { synthetic: true })).promoted, false);
  const worse = await box.night(orders(1500, 2, 0.1), BY_HEART);
  assert.deepEqual([worse.promoted, worse.held, box.warnings], [false, false, []], worse.reason);
  assert.match((await box.night(orders(1500, 4), { label: "shop" })).reason, /predicts something else/);
  Deno.removeSync(`${box.home}/models/m/${real.version}.model`);
  assert.equal((await box.night(orders(100, 5))).held, true);
  assert.equal((await box.night(orders(1500, 2, 0.1), { learner: { model: "tree", maxDepth: 6 } })).promoted, true);
});

Deno.test("an export that dwindles night by night is held, until a person accepts it", async () => {
  using box = new Nights();
  // With new shops every night, each challenger wins.
  const night = (count: number) =>
    box.night(changed(orders(count, count), ({ shop }) => ({ shop: `${count}${shop}` })));
  for (const count of [4000, 2400, 1400]) assert.equal((await night(count)).promoted, true);
  const { version, reason } = await night(800);
  assert.match(reason, /dwindled to 800 labelled rows, from 4,000/);
  await box.registry.promote("m", version);
  assert.equal((await night(700)).promoted, true);
});
