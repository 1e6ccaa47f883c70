import { type Output, task, value, workflow } from "quiver";
import { z } from "zod";

const number = value(z.number());

const add = task({
  inputs: { id: number, own: number, above: value(z.array(z.number())) },
  output: number,
  run: ({ own, above }) => above.reduce((sum, part) => sum + part, own) % 3,
});

export default workflow({
  name: "any-dag",
  params: z.object({ nodes: z.array(z.object({ own: z.number(), needs: z.array(z.number()) })) }),
  build(stage, { nodes }) {
    const outputs: Output<number>[] = [];
    for (const [id, { own, needs }] of nodes.entries()) {
      outputs.push(stage(`s${id}`, add, { id, own, above: needs.map((need) => outputs[need]) }));
    }
    return outputs;
  },
});
