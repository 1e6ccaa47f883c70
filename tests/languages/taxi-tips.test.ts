import { testNeeding } from "../support/needs.ts";
import { Sandbox } from "../support/sandbox.ts";
import { PYTHON } from "./support.ts";
import { followTaxiTips } from "./taxi-tips.ts";

testNeeding(
  "the real data, and scikit-learn in QUIVER_TEST_PYTHON",
  PYTHON && Deno.env.get("QUIVER_TEST_DATA"),
  "the workflow in docs/examples/taxi-tips.md agrees with pandas, and an edit reruns what it reaches",
  async () => {
    using box = new Sandbox();
    box.env = { QUIVER_PYTHON: PYTHON! };
    await followTaxiTips(box.folder, (...args) => box.json(...args));
  },
);
