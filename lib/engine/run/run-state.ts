import type { Cache } from "../../cache/cache.ts";
import type { Executor } from "../executor.ts";
import type { Journal } from "./journal.ts";
import type { Earlier } from "../plan/finished-effects.ts";
import type { Planner } from "../plan/planner.ts";
import type { Prepared } from "../plan/prepare.ts";
import type { FinishedOutputs } from "../plan/finished-outputs.ts";
import type { SharedResults } from "../plan/shared-results.ts";
import type { Limits } from "./limits.ts";
import type { Stop } from "./stop.ts";

/** The parts of a run in progress. */
export interface RunState {
  readonly id: string;
  readonly prepared: Prepared;
  readonly cache: Cache;
  readonly shared?: SharedResults;
  readonly planner: Planner;
  readonly finishedOutputs: FinishedOutputs;
  readonly journal: Journal;
  readonly executor: Executor;
  readonly limits: Limits;
  readonly stop: Stop;
  /** The run that this one continues. */
  readonly earlier?: Earlier;
}
