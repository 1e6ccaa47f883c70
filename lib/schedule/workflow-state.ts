import type { ParamInfo, Params } from "../dag/params.ts";

/** A workflow as the dashboard shows it. */
export interface WorkflowState {
  readonly name: string;
  readonly path: string;
  readonly description?: string;
  readonly params: ParamInfo[];
  readonly error?: string;
  readonly schedule?: {
    readonly cron: string;
    readonly timezone: string;
    readonly params: Params;
    readonly paused: boolean;
    readonly nextFire?: number;
    readonly queued: number;
  };
  readonly triggers?: {
    /** Such as "after sales". */
    readonly texts: readonly string[];
    readonly paused: boolean;
    readonly queued: number;
    /** Why one of them sees nothing just now. */
    readonly problem?: string;
  };
}
