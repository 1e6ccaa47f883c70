/** What passes between a worker and `quiver_runner`, as a JSON document on each line. */
import { join } from "node:path";
import { QUIVER_ROOT } from "../base/installation.ts";
import type { Chart } from "../dag/chart.ts";

export const RUNNER_FOLDER: string = join(QUIVER_ROOT, "lib/python");
export const RUNNER_MAIN: string = join(RUNNER_FOLDER, "main.py");

/** Begins each message, since a wrapper around Python may print before the runner starts. */
export const MARK = "\x1equiver";

export type Input =
  | { readonly kind: "absent" }
  | { readonly kind: "value"; readonly value: unknown }
  | { readonly kind: "list"; readonly items: readonly Input[] }
  | { readonly kind: "table" | "bytes" | "file" | "folder" | "source"; readonly path: string };

export interface Request {
  readonly function: string;
  readonly inputs: Readonly<Record<string, Input>>;
  /** The kind of each. */
  readonly outputs: Readonly<Record<string, string>>;
  readonly cwd: string;
  readonly scratch: string;
  readonly threads: number;
  readonly attempt: number;
}

export interface Installed {
  readonly version: string;
  /** For each name that can be imported, the distributions that provide it, with their versions. */
  readonly packages: Readonly<Record<string, string>>;
  readonly folders: readonly string[];
}

export type Read = readonly [
  kind: "file" | "listing" | "write" | "variable" | "environment" | "unwatched" | "package",
  name: string,
];

export interface Done {
  readonly type: "done";
  /** A value itself, a table as the paths of its parts, and the others as a path. */
  readonly outputs: Readonly<Record<string, unknown>>;
  readonly reads: readonly Read[];
  /** The files and folders whose contents the interpreter may still hold. */
  readonly kept: readonly string[];
  /** In bytes of memory. */
  readonly grewBy: number;
}

export type Message =
  | Done
  | { readonly type: "started"; readonly installed: Installed }
  | { readonly type: "failed"; readonly error: string }
  | { readonly type: "progress"; readonly done: number; readonly total: number | null; readonly label: string | null }
  | { readonly type: "metric"; readonly name: string; readonly value: number }
  | { readonly type: "note" | "warn"; readonly text: string }
  | { readonly type: "chart"; readonly chart: Chart };
