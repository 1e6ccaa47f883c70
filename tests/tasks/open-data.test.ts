import assert from "node:assert/strict";
import { startPortal } from "../support/portal.ts";
import { realData, testOnRealData } from "../support/needs.ts";
import { Sandbox, statuses } from "../support/sandbox.ts";

testOnRealData("real tickets from a portal that pages, throttles and cuts give what their file gives", async () => {
  const file = realData("parking/forms/crlf.csv");
  const [header, ...rows] = Deno.readTextFileSync(file).trimEnd().split("\r\n");
  await using portal = await startPortal(header, rows);
  portal.faults = ["throttle", undefined, "cut", undefined, "cut quietly"];
  using box = new Sandbox();
  box.env = { ...portal.env, NYC_OPEN_DATA_APP_TOKEN: "app-token-1" };
  const run = (...args: string[]) => box.json("run", "parking-stats", "--source", ...args);

  const { results } = await run("nyc-open-data:2017");
  assert.deepEqual(portal.faults, []);
  assert.deepEqual(results, (await run(file)).results);
  assert.match(portal.requests[0].url!, /^\/resource\/2bnn-yakx\.csv\?/);
  assert.equal(portal.requests[0].headers["x-app-token"], "app-token-1");

  assert.equal(statuses(await run("nyc-open-data:2017")).download, "cached");
  assert.equal(portal.rowsSent, 2099);
  await run("nyc-open-data:2017", "--limit", "500", "--until", "open-data");
  assert.equal(portal.rowsSent, 2099 + 500);
});

Deno.test("an unknown fiscal year is answered with the known ones", async () => {
  await using portal = await startPortal("a", []);
  using box = new Sandbox();
  box.env = portal.env;
  const { code, stderr } = await box.quiver("run", "parking-stats", "--source", "nyc-open-data:1999");
  assert.equal(code, 1);
  assert.match(stderr, /names no fiscal year .* 2014, 2015/);
});
