import { table, task, value } from "quiver";
import { z } from "zod";
import { findLeaks } from "../../ml/leaks.ts";
import { modelSchema } from "../../models/schema.ts";
import { loadDataset } from "./dataset.ts";
import { groupsOf } from "./folds.ts";

/** Warns of one or two columns from which the label follows almost exactly. */
export const leaks = task({
  inputs: { rows: table(), schema: value(modelSchema) },
  output: value(z.array(z.array(z.string()))),
  async run({ rows, schema }, { warn }) {
    const { data, target } = loadDataset(rows, schema);
    return (await findLeaks(data, target, schema.id === undefined ? undefined : groupsOf(rows, schema.id))).map(
      ({ features, explained }) => {
        const columns = [...new Set(features.toSorted((a, b) => a - b).map((at) => schema.encoders[at].column))];
        const [subject, them] = columns.length > 1 ? ["together give", "them"] : ["gives", "it"];
        warn(
          `${columns.map((name) => `"${name}"`).join(" and ")} ${subject} away "${schema.label.column}", explaining ` +
            `${Math.floor(1000 * explained + 1e-6) / 10}% of it. If new rows will not have ${them} yet, add ` +
            `exclude: ${JSON.stringify(columns)}. If they will, set leakCheck: false.`,
        );
        return columns;
      },
    );
  },
});
