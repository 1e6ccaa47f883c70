import type { Context, MiddlewareHandler } from "hono";
import { bodyLimit } from "hono/body-limit";
import { HTTPException } from "hono/http-exception";
import type { z } from "zod";
import { UsageError } from "../lib/base/errors.ts";
import { formatSize } from "../lib/base/text/units.ts";
import { describeIssues } from "../lib/dag/wiring/check-inputs.ts";

export function limitBody(bytes: number): MiddlewareHandler {
  const onError = (): never => {
    throw new HTTPException(413, { message: `A request's body may hold at most ${formatSize(bytes)}.` });
  };
  const counting = bodyLimit({ maxSize: bytes, onError });
  return (c, next) => {
    // Hono's limit first opens the body as a stream, which is several times slower to read.
    const stated = c.req.header("transfer-encoding") ? NaN : Number(c.req.header("content-length"));
    return stated <= bytes ? next() : counting(c, next);
  };
}

export async function bodyOf<Body>(
  c: Context,
  schema: z.ZodType<Body>,
  parse: (text: string) => unknown = JSON.parse,
): Promise<Body> {
  const text = await c.req.text();
  let json: unknown;
  try {
    json = parse(text.trim() || "{}");
  } catch (cause) {
    throw new UsageError("The request's body is not JSON.", { cause });
  }
  const parsed = schema.safeParse(json);
  if (!parsed.success) throw new UsageError(`The request's body does not fit: ${describeIssues(parsed.error)}.`);
  return parsed.data;
}
