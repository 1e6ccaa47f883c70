import assert from "node:assert/strict";
import { assertClose } from "../ml/compare.ts";
import { realData, testOnRealData } from "../support/needs.ts";
import { Sandbox, statuses } from "../support/sandbox.ts";

/** Two zones. Shooter A makes 3 of 4 near and 1 of 4 far; Shooter B misses 4 near, and makes her one far shot. */
const LOG = [
  "Player,Shot Distance,Defender Distance,Shot Clock,Made",
  ...[1, 1, 1, 0].map((made, at) => `${at ? "SHOOTER  A" : "Shooter Á"},${2 + at % 2 * 2},1,20,${made}`),
  ...[1, 0, 0, 0].map((made) => `shooter a,24,7,4,${made}`),
  ...[0, 0, 0, 0].map((made) => `Shooter B,3,1,20,${made}`),
  "Shooter B,24,7,4,1",
  "Shooter B,3,1,,1",
  "Shooter B,-3,1,20,1",
  "Shooter B,3,1,20,blocked",
  ",3,1,20,1",
].join("\n") + "\n";

Deno.test("nba-zones finds the zone planted for each synthetic player, and says that they are synthetic", async () => {
  using box = new Sandbox();
  const { results } = await box.json("run", "nba-zones");
  assert.equal(results.synthetic, true);
  assert.equal(results.shots + results.removed.incomplete, 20_000);
  assert.deepEqual(
    results.players.map(({ name, zone }: { name: string; zone: number }) => [name, zone]),
    [["James Harden", 1], ["Chris Paul", 2], ["Stephen Curry", 3], ["LeBron James", 4]],
  );

  const typo = await box.quiver("run", "nba-zones", "--players", "stephen cury");
  assert.equal(typo.code, 1);
  assert.match(typo.stdout + typo.stderr, /Did you mean "Stephen Curry"/);
});

Deno.test("nba-zones reads a log with other headers and spellings, and counts what it removes", async () => {
  using box = new Sandbox();
  const run = (...flags: string[]) =>
    box.json("run", "nba-zones", "--source", "log.csv", "--zones", "2", "--players", "shooter a,SHOOTER B", ...flags);
  box.write("log.csv", LOG);
  const { results } = await run("--min-shots", "2");
  assert.deepEqual([results.shots, results.inertia, results.removed], [13, 4, { incomplete: 4, outliers: 0 }]);
  assert.deepEqual(results.players[0], {
    name: "Shooter Á",
    hitRate: 0.75,
    shots: 4,
    centre: [3, 1, 20],
    zone: 1,
    description:
      "at the rim (3.0 ft), very tightly guarded (defender at 1.0 ft), early in the shot clock (20.0 s left)",
  });
  assert.equal(results.players[1].hitRate, 0);

  const lucky = await run("--min-shots", "1");
  assert.deepEqual([lucky.results.players[1].hitRate, lucky.results.players[1].centre], [1, [24, 7, 4]]);
  assert.equal(statuses(lucky).zones, "cached");

  const withoutDefaults = await box.json("run", "nba-zones", "--source", "log.csv", "--zones", "2");
  assert.deepEqual(withoutDefaults.results.players.map(({ name }: { name: string }) => name), [
    "Shooter Á",
    "Shooter B",
  ]);
});

Deno.test("nba-zones can remove outliers and cluster each player on their own", async () => {
  using box = new Sandbox();
  const shots = (name: string, distance: number) => Array(10).fill(`${name},${distance},3,12,made`);
  const header = "player_name,SHOT_DIST,CLOSE_DEF_DIST,SHOT_CLOCK,SHOT_RESULT";
  box.write("log.csv", [header, ...shots("a", 2), ...shots("b", 20), "a,90,3,12,missed", ""].join("\n"));
  const flags = ["--source", "log.csv", "--players", "a,b", "--remove-outliers", "--per-player"];
  const { results } = await box.json("run", "nba-zones", ...flags);
  assert.deepEqual([results.shots, results.removed.outliers, results.inertia], [20, 1, 0]);
  assert.deepEqual(results.players.map(({ centre }: { centre: number[] }) => centre), [[2, 3, 12], [20, 3, 12]]);
});

Deno.test("a shot log without outcomes is refused with the way out", async () => {
  using box = new Sandbox();
  box.write("log.csv", "player_name,shot_dist,close_def_dist,shot_clock\na,1,2,3\n");
  const { code, stdout, stderr } = await box.quiver("run", "nba-zones", "--source", "log.csv");
  assert.equal(code, 1);
  assert.match(stdout + stderr, /--columns yours=shot_result/);
});

testOnRealData("nba-zones gives scikit-learn's answers on the real shot log", async () => {
  using box = new Sandbox();
  const { results } = await box.json("run", "nba-zones", "--source", realData("nba/shot-logs.zip"));
  assert.deepEqual([results.shots, results.removed.incomplete], [122_502, 128_069 - 122_502]);
  assertClose([results.inertia / 3_283_165], [1], 0.001);
  const wanted = [
    { name: "james harden", centre: [4.2, 2.9, 19.1], hitRate: 0.560, shots: 273 },
    { name: "chris paul", centre: [6.3, 2.6, 8.8], hitRate: 0.553, shots: 141 },
    { name: "stephen curry", centre: [4.2, 2.9, 19.1], hitRate: 0.635, shots: 211 },
    { name: "lebron james", centre: [4.2, 2.9, 19.1], hitRate: 0.661, shots: 251 },
  ];
  wanted.forEach(({ name, centre, hitRate, shots }, at) => {
    const found = results.players[at];
    assert.equal(found.name, name);
    // One of Chris Paul's shots lies on a border: converged scikit-learn gives him 141 or 142, by its seed.
    assertClose([found.shots], [shots], name === "chris paul" ? 1 : 0, name);
    assertClose(found.centre, centre, 0.1, name);
    assertClose([found.hitRate], [hitRate], 0.01, name);
  });
});
