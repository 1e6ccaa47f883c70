import { value, workflow } from "quiver";
import { python } from "quiver/tasks";
import { z } from "zod";

const number = value(z.number());
const add = python({ script: new URL("./add.py", import.meta.url), inputs: { n: number }, output: number });

export default workflow({
  name: "python-items",
  params: z.object({ items: z.int().min(1) }),
  build: (stage, { items }) => stage.each("add", add, { n: Array.from({ length: items }, (_, at) => at) }, {}),
});
