import type { Cause } from "../../history/cause.ts";
import type { RunTrigger } from "../../history/records.ts";
import type { Request } from "../plan/prepare.ts";

export interface RunRequest extends Request {
  /** Chosen by a caller that must know it beforehand; see `newRunId`. */
  readonly id?: string;
  readonly trigger: RunTrigger;
  readonly cause?: Cause;
  /** The id of the run that this one continues. */
  readonly rerunOf?: string;
  /** The budget of cores. Default: all. */
  readonly jobs?: number;
}
