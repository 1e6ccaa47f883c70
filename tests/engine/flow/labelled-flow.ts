import { task, value, workflow } from "quiver";
import { z } from "zod";

const work = task({ inputs: {}, output: value(z.number()), cache: false, run: () => 1 });
const tidy = task({ inputs: {}, output: value(z.number()), run: () => 2 });

export default workflow({
  name: "labelled",
  build: (stage) => stage("tidy", tidy, {}, { after: [stage("work", work, {}).outcome()], worker: "gpu" }),
});
