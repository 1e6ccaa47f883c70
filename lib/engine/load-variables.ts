import { accountedFor } from "../cache/reads/report.ts";

const before: Record<string, string | undefined> = {};

/** Notes which variables `load` sets. */
export async function notingVariables<Result>(load: () => Promise<Result>): Promise<Result> {
  const environment = (): Record<string, string> => accountedFor(() => Deno.env.toObject());
  const old = environment();
  const result = await load();
  const now = environment();
  for (const name of Object.keys({ ...old, ...now })) {
    if (old[name] !== now[name] && !Object.hasOwn(before, name)) before[name] = old[name];
  }
  return result;
}

/** What those variables held before. A worker must start from that, since it loads the workflow itself. */
export function variablesBeforeLoad(): Readonly<Record<string, string | undefined>> {
  return before;
}
