import { task, value, workflow } from "quiver";
import { z } from "zod";

const add = task({
  inputs: { n: value(z.number()), step: value(z.number()) },
  output: value(z.number()),
  run: ({ n, step }) => n + step,
});

export default workflow({
  name: "trivial",
  params: z.object({
    shape: z.enum(["chain", "fan"]).describe("Each stage follows the one before, or all follow the first"),
    stages: z.int().min(1).describe("How many stages"),
    from: z.number().default(0).describe("The first stage's input"),
  }),
  build(stage, { shape, stages, from }) {
    const first = stage("s0", add, { n: from, step: 1 });
    let last = first;
    for (let at = 1; at < stages; at++) {
      last = stage(`s${at}`, add, shape === "chain" ? { n: last, step: 1 } : { n: first, step: at });
    }
    return { last };
  },
});
