import { activity, streamMemory } from "./cases/activity.ts";
import { cachedCounty, cachedStages } from "./cases/cached.ts";
import { county } from "./cases/county.ts";
import { dashboard } from "./cases/dashboard.ts";
import { httpScoring } from "./cases/http-scoring.ts";
import { jobs } from "./cases/jobs.ts";
import { largeFile, pythonItems, sqlStage } from "./cases/languages.ts";
import { latency } from "./cases/latency.ts";
import { boosting, forest } from "./cases/learners.ts";
import { queue } from "./cases/queue.ts";
import { csvToArrow, nightly, parkingStats } from "./cases/reading.ts";
import { flatMemory, scale } from "./cases/scale.ts";
import { scoring } from "./cases/scoring.ts";
import { sparkTrips } from "./cases/spark.ts";
import { stages } from "./cases/stages.ts";
import { freshClone, startUp } from "./cases/start-up.ts";
import { tabular } from "./cases/tabular.ts";
import type { Case } from "./harness/bench.ts";

export interface Listed {
  readonly summary: string;
  /** The flag that sets its size. */
  readonly unit: "rows" | "stages";
  readonly size: number;
  readonly run: Case;
}

const MILLION = { unit: "rows", size: 1_000_000 } as const;

export const CASES: Readonly<Record<string, Listed>> = {
  "county": { summary: "nyc-county beside LightGBM, scikit-learn and Spark", ...MILLION, run: county },
  "csv-to-arrow": { summary: "Ticket CSV to Arrow beside Polars", ...MILLION, run: csvToArrow },
  "parking-stats": { summary: "parking-stats beside DuckDB", ...MILLION, run: parkingStats },
  "nightly": { summary: "Reading and cleaning when one file is added to 30", ...MILLION, run: nightly },
  "forest": { summary: "A forest fit beside XGBoost and scikit-learn", ...MILLION, run: forest },
  "boosting": { summary: "Boosting beside XGBoost and LightGBM", ...MILLION, run: boosting },
  "tabular": { summary: "The default learner beside CatBoost and LightGBM", unit: "rows", size: 30_000, run: tabular },
  "http-scoring": {
    summary: "Single rows scored by serve, 500 a second",
    unit: "rows",
    size: 20_000,
    run: httpScoring,
  },
  "scoring": { summary: "Scoring from Kafka beside Spark", ...MILLION, run: scoring },
  "stages": { summary: "Trivial stages beside Hamilton, Dagster and Prefect", unit: "stages", size: 1000, run: stages },
  "cached-stages": { summary: "A fully cached workflow", unit: "stages", size: 10_000, run: cachedStages },
  "cached-county": { summary: "A cached nyc-county, until it streams", ...MILLION, run: cachedCounty },
  "scale": { summary: "nyc-county, and on ten times the rows", ...MILLION, run: scale },
  "flat-memory": {
    summary: "parking-stats and taxi aggregation, and on ten times the rows",
    ...MILLION,
    run: flatMemory,
  },
  "latency": { summary: "From message to prediction, at 1,000 a second", unit: "rows", size: 60_000, run: latency },
  "jobs": { summary: "parking-stats and nyc-county at --jobs 1 to 5", ...MILLION, run: jobs },
  "queue": { summary: "A stage through Redis, beside the local pool", unit: "stages", size: 500, run: queue },
  "dashboard": { summary: "Page times with a long history, a run a row", unit: "rows", size: 100_000, run: dashboard },
  "activity": { summary: "activity-stream, from start to end", unit: "rows", size: 700_000, run: activity },
  "stream-memory": { summary: "Memory along activity-stream", unit: "rows", size: 700_000, run: streamMemory },
  "large-file": { summary: "A file between two stages, a kilobyte a row", unit: "rows", size: 5e6, run: largeFile },
  "sql": { summary: "A SQL stage beside DuckDB alone", unit: "rows", size: 10_000_000, run: sqlStage },
  "spark": {
    summary: "Counting trips locally, on Spark and from PySpark, and ten times as many",
    unit: "rows",
    size: 10_000_000,
    run: sparkTrips,
  },
  "python": { summary: "Trivial Python items", unit: "stages", size: 2000, run: pythonItems },
  "start-up": {
    summary: "One stage, beside the checkout in QUIVER_BENCH_BASELINE",
    unit: "stages",
    size: 1,
    run: startUp,
  },
  "fresh-clone": { summary: "A first nyc-county, with all downloads", unit: "stages", size: 1, run: freshClone },
};
