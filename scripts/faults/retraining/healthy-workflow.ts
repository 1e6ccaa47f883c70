import { type Output, table, task, value, workflow } from "quiver";
import { check, predict, read, trainModel } from "quiver/tasks";
import { z } from "zod";
import { Random } from "../../../lib/base/random.ts";
import { allRows } from "../../../lib/ml/rows.ts";
import { countyModel, countyParams } from "../../../tasks/parking/county-model.ts";
import { readTickets, ticketParams } from "../../../tasks/parking/stages.ts";

const MOST_ROWS = 3000;

/** A night's export is about two thirds of the rows, up to a limit, in a new order. The next rows are scored. */
const draw = task({
  inputs: { rows: table(), seed: value(z.int()) },
  output: { exported: table(), fresh: table() },
  run({ rows, seed }) {
    const random = new Random(seed);
    const order = random.shuffle(allRows(rows.numRows));
    const size = Math.round(Math.min(MOST_ROWS, rows.numRows * 2 / 3) * (0.85 + 0.3 * random.next()));
    return { exported: rows.take(order.subarray(0, size)), fresh: rows.take(order.subarray(size, size + 500)) };
  },
});

const unchanged = check([{ kind: "change", onFailure: "warn" }]);

/** Many nights of one model in one run: each checks its export, retrains, and scores other rows. */
export default workflow({
  name: "healthy-nights",
  params: z.object({
    source: z.string(),
    label: z.string().optional().describe("Without it, the source holds parking tickets"),
    nights: z.int(),
    seed: z.int(),
  }),
  build(stage, { source, label, nights, seed }) {
    const all = label
      ? stage("read", read, { source, options: {} }).table
      : readTickets(stage, z.object(ticketParams).parse({ source })).tickets;
    const options = label
      ? { label, folds: 3, learners: [{ model: "forest" as const, trees: 30, maxDepth: 8 }] }
      : countyModel(z.object(countyParams).parse({ trees: 20, maxDepth: [12], folds: 2 }));
    // Each night takes the model's name from the one before, so that they come in order.
    let name: string | Output<string> = "model";
    return Array.from({ length: nights }, (_, night) => {
      const prefix = `n${night}-`;
      const { exported, fresh } = stage(`${prefix}draw`, draw, { rows: all, seed: seed * 10_000 + night });
      const { rows } = stage(`${prefix}check`, unchanged, { rows: exported, name });
      const { results, file } = trainModel(stage, { ...options, name, rows, prefix });
      stage(`${prefix}predict`, predict, { model: file, rows: fresh });
      name = results.model.field("name");
      return results.model;
    });
  },
});
