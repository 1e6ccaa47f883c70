import { findLeaks } from "../../../ml/leaks.ts";
import type { RunOf } from "../../late.ts";
import { loadDataset } from "../dataset.ts";
import { groupsOf } from "../fit/folds.ts";
import type { leaks } from "./tasks.ts";

export const run: RunOf<typeof leaks> = async ({ rows, schema, features: path }, { warn }) => {
  const { data, target } = loadDataset(rows, schema, path);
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
};
