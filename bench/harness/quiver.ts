import { denoRunArguments } from "../../lib/base/installation.ts";
import type { RunDocument } from "../../lib/history/document.ts";
import { type Bench, inNewFolder } from "./bench.ts";
import { measure, type Measured, type MeasureOptions } from "./measure.ts";

export type Run<Results> = Measured<RunDocument & { readonly results: Results }>;

/** Params by the names of their flags: `{ "max-depth": [8, 12], stream: false }`. */
export type Params = Readonly<Record<string, string | number | boolean | readonly number[]>>;

export function flagsOf(params: Params): string[] {
  return Object.entries(params).map(([name, value]) => `--${name}=${value}`);
}

/** Times a whole `run` command. */
export function runIn<Results>(
  home: string,
  workflow: string,
  params: Params,
  options: MeasureOptions = {},
): Promise<Run<Results>> {
  const command = [Deno.execPath(), ...denoRunArguments("lib/cli/main"), "run", workflow, ...flagsOf(params), "--json"];
  return measure(command, { ...options, cwd: home, env: { QUIVER_HOME: home, INIT_CWD: home } });
}

/** The same in a new home, so that nothing is cached. */
export function runFresh<Results>(
  bench: Bench,
  workflow: string,
  params: Params,
  options?: MeasureOptions,
): Promise<Run<Results>> {
  return inNewFolder(bench, (home) => runIn(home, workflow, params, options));
}
