import type { Cache } from "../cache/cache.ts";
import type { Executor } from "./executor.ts";
import type { Journal } from "./journal.ts";
import type { Planner } from "./planner.ts";
import type { Prepared } from "./prepare.ts";
import type { Products } from "./products.ts";
import type { Stop } from "./stop.ts";

/** The parts of a run in progress. */
export interface Running {
  readonly id: string;
  readonly prepared: Prepared;
  readonly cache: Cache;
  readonly planner: Planner;
  readonly products: Products;
  readonly journal: Journal;
  readonly executor: Executor;
  readonly stop: Stop;
}
