import { basename, join, resolve } from "node:path";
import {
  type Frame,
  isDocument,
  type Output,
  type OutputOf,
  QuiverError,
  readOptions,
  type ReadParams,
  type StageBuilder,
  table,
  task,
  value,
} from "quiver";
import { sparkFiles, sql } from "quiver/tasks";
import { z } from "zod";
import { SAMPLE_MONTHS, tripsOf } from "../../synthetic.ts";
import { countOutputs, skipped } from "../count.ts";
import { countOnCluster, plainFiles } from "./count-file.ts";

/** The reading flags that hold on a cluster. The others describe files that only a local run can read. */
const FLAGS = ["columns", "dateOrder", "maxRejects", "padShortRows"];

/** A task that calls a query declares what the query's own task would. */
const ON_SPARK = { env: ["SPARK_REMOTE"], secrets: ["QUIVER_SPARK_TOKEN"] };

const fileSchema = z.object({ name: z.string(), path: z.string() });

const listTrips = task({
  ...ON_SPARK,
  inputs: { spark: value(z.string()), path: value(z.string()) },
  output: value(z.array(fileSchema)),
  async run({ spark, path }, context) {
    const listing = sql({ spark, inputs: { files: sparkFiles() }, output: table(), query: "select path from files" });
    const frames = await listing.run({ files: plainFiles(path, "binaryFile") }, context) as Iterable<Frame>;
    const paths = [...frames].flatMap((frame) => frame.values("path") as string[]).sort();
    if (paths.length === 0) throw new QuiverError(`The cluster finds no data in ${path}. Check the path.`);
    return paths.map((path) => ({ name: basename(path), path }));
  },
});

const countTrips = task({
  ...ON_SPARK,
  inputs: { spark: value(z.string()), file: value(fileSchema), options: value(readOptions) },
  output: countOutputs,
  run({ spark, file: { name, path }, options }, context) {
    if (isDocument(name)) return skipped(`${name} is a document, not data.`);
    if (/\.(parquet|parq|pq)$/i.test(name)) return countOnCluster({ spark, path, form: "parquet" }, options, context);
    if (/\.(csv|txt|gz|bz2|zip)$/i.test(name)) return countOnCluster({ spark, path, form: "text" }, options, context);
    throw new QuiverError(`The cluster counts Parquet and CSV files, and ${name} is neither. Run without --spark.`);
  },
});

const countSampleTrips = task({
  ...ON_SPARK,
  inputs: { spark: value(z.string()), month: value(z.string()), seed: value(z.int()) },
  output: countOutputs,
  run({ spark, month, seed }, context) {
    const path = join(context.scratch, `synthetic-trips-${month}.csv`);
    Deno.writeTextFileSync(path, tripsOf(month, seed));
    return countOnCluster({ spark, path, form: "local" }, {}, context);
  },
});

type Gathered<One> = One extends Output<infer Item> ? Output<Item[]> : never;

type Counted = { readonly [Name in "counts" | "tally"]: Gathered<OutputOf<typeof countOutputs[Name]>> };

/** The stage `count` on a cluster, with an item for each file. */
export function countOnSpark(
  stage: StageBuilder,
  { spark, source, seed, options }: { spark: string; source?: string; seed: number; options: ReadParams },
): Counted {
  if (source === undefined) return stage.each("count", countSampleTrips, { month: SAMPLE_MONTHS }, { spark, seed });
  const [other] = Object.entries(options).find(([name, given]) => given !== undefined && !FLAGS.includes(name)) ?? [];
  if (other) {
    const flag = other.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    throw new QuiverError(
      `--${flag} does not work with --spark, which reads Parquet and plain CSV. Leave one of them out.`,
    );
  }
  const files = stage("list", listTrips, { spark, path: /^\w+:\//.test(source) ? source : resolve(source) });
  return stage.each("count", countTrips, { file: files }, { spark, options });
}
