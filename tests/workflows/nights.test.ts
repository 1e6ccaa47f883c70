import assert from "node:assert/strict";
import { badNights } from "../../scripts/faults/bad-nights.ts";
import { healthyNights } from "../../scripts/faults/healthy-nights.ts";
import { ticketNights } from "../../scripts/faults/retraining/ticket-nights.ts";
import { realData, testOnRealData } from "../support/needs.ts";
import { Sandbox } from "../support/sandbox.ts";

testOnRealData("serve holds a bad export, promotes a drifted one, and tells of each once", async () => {
  using box = new Sandbox();
  const [first, ...later] = (await ticketNights(2000)).filter(({ name }) =>
    /^(a good night|three|real drift)/.test(name)
  );
  await badNights([{ ...first, outcome: "promoted" }, ...later.slice(0, 2)], box.folder, () => {});
  const { stdout } = await box.quiver("models", "nyc-county");
  assert.match(stdout, /champion.*\n.* held .*was promoted: .*passed +baseline .*was held: the data lost/s);
});

testOnRealData("healthy nights of a small table raise no alarm", async () => {
  assert.deepEqual((await healthyNights(realData("tabular/insurance-*.csv"), "charges", 4, 2)).alarms, []);
});
