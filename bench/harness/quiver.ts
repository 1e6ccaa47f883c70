import { denoRunArguments } from "../../lib/base/installation.ts";
import type { RunDocument } from "../../lib/history/document.ts";
import { type Bench, inNewFolder } from "./bench.ts";
import type { Sample } from "./figures.ts";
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
  return quiverIn(home, ["run", workflow, ...flagsOf(params), "--json"], options);
}

/** The same without `--json`, as a person or a schedule runs it, so that no view is written out. */
export function runPlainlyIn(home: string, workflow: string, params: Params): Promise<Sample> {
  return quiverIn(home, ["run", workflow, ...flagsOf(params)], { printsText: true });
}

/** Adds the document of the home's last run, which is not timed. */
export async function withDocument<Results>(home: string, timed: Promise<Sample>): Promise<Run<Results>> {
  return { ...await timed, output: (await quiverIn<Run<Results>["output"]>(home, ["show", "last", "--json"])).output };
}

function quiverIn<Output>(home: string, args: readonly string[], options?: MeasureOptions): Promise<Measured<Output>> {
  const command = [Deno.execPath(), ...denoRunArguments("lib/cli/main"), ...args];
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
