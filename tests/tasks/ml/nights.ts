import { Random } from "../../../lib/base/random.ts";
import { promotionLimitsSchema } from "../../../lib/models/promotion/limits.ts";
import { openRegistry } from "../../../lib/models/registry.ts";
import type { TableData } from "../../../lib/table/table.ts";
import { describeModel, evaluate, saveModel } from "../../../lib/tasks/ml/use/tasks.ts";
import { holdOut } from "../../../lib/tasks/ml/prepare/tasks.ts";
import type { LearnerSpec } from "../../../lib/ml/learner-spec.ts";
import { createEstimator } from "../../../lib/ml/learners.ts";
import { rawColumn } from "../../../lib/models/encoding/cells.ts";
import { learnEncoder } from "../../../lib/models/encoding/encoder.ts";
import { SavedModel } from "../../../lib/models/model.ts";
import type { ModelSchema } from "../../../lib/models/schema.ts";
import { loadDataset } from "../../../lib/tasks/ml/dataset.ts";
import { learnLabel } from "../../../lib/tasks/ml/label.ts";
import { TaskRunner } from "../../support/task-runner.ts";

export type Row = Record<string, string | number | null>;

/** Synthetic orders. The shop and the weight tell the carrier, apart from `noise` of them; `mood` tells nothing. */
export function orders(count: number, seed: number, noise = 0.03): Row[] {
  const random = new Random(seed);
  return Array.from({ length: count }, (_, row) => {
    const [shop, weight] = [random.below(12), Math.round(random.next() * 1e5) / 1e3];
    const carrier = random.next() < noise ? random.below(3) : weight > 70 ? 2 : shop % 2;
    const mood = random.below(1000) / 10;
    return { id: `${seed}-${row}`, shop: `s${shop}`, weight, mood, y: ["van", "bike", "lorry"][carrier] };
  });
}

export const without = (rows: Row[], name: string) => rows.map(({ [name]: _, ...others }) => others);

interface Night {
  id?: string;
  share?: number;
  learner?: LearnerSpec;
  promotion?: object;
  synthetic?: boolean;
  label?: string;
  leaks?: string[][];
}

/** The stages of `trainModel` in this process, without the search. */
export class Nights extends TaskRunner {
  readonly registry = openRegistry(undefined, this.home);

  async fit(data: Row[], { id, share = 0.2, learner = { model: "tree", maxDepth: 5 }, label = "y" }: Night = {}) {
    const rows = await this.table(data as TableData, {});
    const { train, test: heldOut, counts, rule } = await this.run(holdOut, {
      rows,
      label: { column: label },
      share,
      id,
    });
    const header = Object.keys(rows.columns);
    const encoders = header.filter((column) => column !== "id" && column !== label).map((column) => {
      const reading = rows.columns[column] === "string" ? "category" : "number";
      return learnEncoder({ name: column, column, reading }, [rawColumn(train, column)]);
    });
    const schema: ModelSchema = { label: learnLabel(train, { column: label }), encoders, header, id };
    const { data: features, target } = loadDataset(train, schema);
    const model = new SavedModel(schema, await createEstimator(learner).fit(features, target)).encode();
    const { scores: test, evidence } = await this.run(evaluate, { model, rows: heldOut, train });
    const { file, learned } = await this.run(describeModel, { model, train, heldOut });
    const facts = { learner: learner.model, settings: {}, label, rows: counts, holdout: rule, cv: {}, test, evidence };
    return { model, file, learned, facts, train, heldOut };
  }

  async night(data: Row[], options: Night = {}) {
    const { facts, ...fitted } = await this.fit(data, options);
    const promotion = promotionLimitsSchema.parse(options.promotion ?? {});
    const synthetic = options.synthetic ?? false;
    this.warnings.length = 0;
    return await this.run(saveModel, {
      ...fitted,
      name: "m",
      facts: { ...facts, synthetic },
      promotion,
      leaks: options.leaks ?? [],
    });
  }

  /** Saves a champion as the first release did: with no profile, evidence or record of its rows. */
  async released(data: Row[], options: Night, holdout: string) {
    const { model, facts: { evidence: _, ...facts } } = await this.fit(data, options);
    const judge = () => Promise.resolve({ promoted: true, reason: "" });
    await this.registry.submit("m", model, { ...facts, holdout, synthetic: false }, judge);
    return facts.test;
  }
}
