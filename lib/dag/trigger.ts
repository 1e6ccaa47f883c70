import type { Duration } from "../base/text/units.ts";

/** Starts a run whenever a run of another workflow succeeds. */
export interface AfterTrigger<Param extends string = string> {
  /** The other workflow's name. */
  readonly after: string;
  /** For each param, a path in that run's results, such as `"cv.accuracy"`, or `""` for all. A table gives its file. */
  readonly take?: { readonly [Name in Param]?: string };
}

/** Starts a run when files arrive or change. */
export interface FilesTrigger<Param extends string = string> {
  /** A file, folder or glob, from the project; or the same under `gs://bucket/`. */
  readonly files: string;
  /** The param that gets the path. Each file starts a run, unless the param is a list or is not named. */
  readonly param?: Param;
  /** How long a file must stay unchanged. Default 10 seconds, and none in a bucket, whose objects appear whole. */
  readonly settle?: Duration;
  /** How often to look. Default 2 seconds, and 30 in a bucket. */
  readonly every?: Duration;
  /** What becomes of the files that are there when the trigger is first seen. Default `"run"`. */
  readonly existing?: "run" | "skip";
}

export type Trigger<Param extends string = string> = AfterTrigger<Param> | FilesTrigger<Param>;
