import { file, task, value, workflow } from "quiver";
import { z } from "zod";

const make = task({
  inputs: { kilobytes: value(z.int()) },
  output: file(),
  async run({ kilobytes }, { scratch }) {
    const block = crypto.getRandomValues(new Uint8Array(50_000));
    using made = await Deno.create(`${scratch}/checkpoint.bin`);
    for (let left = kilobytes * 1000; left > 0;) left -= made.writeSync(block.subarray(0, left));
    return `${scratch}/checkpoint.bin`;
  },
});

const count = task({
  inputs: { checkpoint: file() },
  output: value(z.number()),
  async run({ checkpoint }) {
    using given = await Deno.open(checkpoint);
    const block = new Uint8Array(1 << 20);
    let bytes = 0;
    for (let read = given.readSync(block); read !== null; read = given.readSync(block)) bytes += read;
    return bytes;
  },
});

export default workflow({
  name: "large-file",
  params: z.object({ kilobytes: z.int() }),
  build: (stage, { kilobytes }) => stage("count", count, { checkpoint: stage("make", make, { kilobytes }) }),
});
