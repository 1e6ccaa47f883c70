import type { Context } from "hono";
import { UsageError } from "../lib/base/errors.ts";
import { RUN_STATUSES, type RunStatus } from "../lib/history/records.ts";

// An empty value counts as none, since that is how a form sends a blank field.

export function textQuery(c: Context, name: string): string | undefined {
  return c.req.query(name) || undefined;
}

export function numberQuery(c: Context, name: string, least = 0): number | undefined {
  const text = textQuery(c, name);
  if (text === undefined) return undefined;
  if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
  throw new UsageError(`"${name}" takes a whole number of ${least} or more, not "${text}".`);
}

export function statusQuery(c: Context): RunStatus | undefined {
  const text = textQuery(c, "status");
  const status = RUN_STATUSES.find((known) => known === text);
  if (text !== status) throw new UsageError(`"status" takes ${RUN_STATUSES.join(", ")}; not "${text}".`);
  return status;
}
