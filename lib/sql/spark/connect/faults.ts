/** What a failed call means, in words for the user. */
import grpc from "@grpc/grpc-js";
import { QuiverError } from "../../../base/errors.ts";
import { type Address, AUTHORITY_VARIABLE, REMOTE_VARIABLE, TOKEN_VARIABLE } from "../address.ts";
import { errorIdIn } from "./protocol.ts";

const { CANCELLED, DEADLINE_EXCEEDED, INTERNAL, PERMISSION_DENIED, UNAUTHENTICATED, UNAVAILABLE, UNIMPLEMENTED } =
  grpc.status;

/** Spark itself refused or failed. */
export class SparkError extends QuiverError {
  /** `position` is the line, from 1, and the column of the statement at which it points. */
  constructor(message: string, readonly position?: readonly [number, number]) {
    super(message);
  }
}

function isStatus(error: unknown): error is grpc.ServiceError {
  return error instanceof Error && "details" in error && "code" in error;
}

/** Whether the connection failed, and not the query. */
export function isDrop(error: unknown): boolean {
  if (!isStatus(error)) return false;
  return [UNAVAILABLE, DEADLINE_EXCEEDED, CANCELLED].includes(error.code) ||
    (error.code === INTERNAL && /^(Received RST_STREAM|\[INVALID_CURSOR\.DISCONNECTED)/.test(error.details));
}

export function isUnknownOperation(error: unknown): boolean {
  return isStatus(error) && error.details.startsWith("[INVALID_HANDLE.OPERATION_NOT_FOUND]");
}

/** `rootCause` is the message of the innermost exception, where Spark's own says only that something failed. */
export function explained(error: unknown, { target, isSecure }: Address, wasReached: boolean, rootCause = ""): unknown {
  if (!isStatus(error)) return error;
  const { code, details } = error;
  const cause = details.replace(/^.*Last error: (Error: )?|\.? Resolution note:.*$/gs, "").replace(/\.$/, "");
  if (code === UNAUTHENTICATED || code === PERMISSION_DENIED) {
    return new QuiverError(
      `Spark at ${target} refused access: ${cause}. Set ${TOKEN_VARIABLE} to its token, and ${REMOTE_VARIABLE} to its address.`,
    );
  }
  if (wasReached && (isDrop(error) || /^\[INVALID_HANDLE\.(SESSION|OPERATION)_/.test(details))) {
    const why = isDrop(error) ? cause : "it no longer knows this query, as after a restart";
    return new QuiverError(`Lost Spark at ${target}: ${why}. No part of the result was kept. Run the stage again.`);
  }
  if (isDrop(error) || (code === UNIMPLEMENTED && !wasReached)) {
    const hint = /certificate|issuer/i.test(cause)
      ? `To trust a private authority, name its certificate in ${AUTHORITY_VARIABLE}.`
      : `Check that Spark Connect listens there, ${isSecure ? "with TLS" : "and add /;use_ssl=true if it needs TLS"}.`;
    return new QuiverError(`Cannot reach Spark at ${target}: ${cause}. ${hint}`);
  }
  const [, line, column] = /\bline (\d+),? pos(?:ition)? (\d+)/.exec(details) ?? [];
  const [outer, inner] = [details, rootCause].map(tidy);
  return new SparkError(
    `Spark: ${outer.includes(inner) ? outer : `${outer} ${inner}`}`,
    line ? [Number(line), Number(column)] : undefined,
  );
}

export function errorIdOf(error: unknown): string | undefined {
  const [status] = isStatus(error) ? error.metadata?.get("grpc-status-details-bin") ?? [] : [];
  return typeof status === "object" ? errorIdIn(status) : undefined;
}

/** Spark's message without Java's stack, the query's plan, and its excerpt of the query. */
function tidy(message: string): string {
  return message.split(/\n\s*(?:at \S+\(|== SQL|Driver stacktrace|JVM stacktrace)|;\n/)[0]
    .replace(/^Job aborted due to stage failure: (Task .*?executor \w+\): )?/s, "")
    .replace(/^([a-z]\w*\.)+[A-Z]\w*: |\s*SQLSTATE: \w+|;? ?\(?line \d+,? pos \d+\)?/g, "").trim();
}
