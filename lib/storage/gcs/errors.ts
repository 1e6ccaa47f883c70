import { QuiverError } from "../../base/errors.ts";
import type { GcsAccess } from "./client.ts";
import { retryAfterMs } from "../../base/time/http-time.ts";
import { isTransientStatus, TransientError } from "../retry.ts";

const OFFLINE = /ENOTFOUND|EAI_AGAIN|ECONNREFUSED|ENETUNREACH|EHOSTUNREACH/;
const BROKEN = /ECONNRESET|EPIPE|ETIMEDOUT|PREMATURE_CLOSE|socket hang up|aborted|FILE_NO_UPLOAD/;

interface ClientError {
  readonly code?: string | number;
  readonly status?: number;
  readonly message?: unknown;
  readonly response?: { readonly headers?: Headers | Record<string, string> };
}

/** The HTTP status behind one of the client's errors. */
export function statusOf(error: unknown): number | undefined {
  const { code, status } = error as ClientError;
  return typeof code === "number" ? code : status;
}

/** Turns the client's error about `subject` into one that says what to do, or that trying again may help. */
export function explained(error: unknown, subject: string, access: GcsAccess): QuiverError {
  if (error instanceof QuiverError) return error;
  const { code, response } = error as ClientError;
  const status = statusOf(error);
  const said = wordsOf(error).split("\n")[0].replace(/\.$/, "");
  // 410 says that an upload's session is gone, and that the upload must start again.
  if (status && (isTransientStatus(status) || status === 410)) {
    const hints = { retryAfterMs: retryAfterMs(new Headers(response?.headers).get("retry-after")) };
    return new TransientError(`${subject} answered with status ${status}.`, hints);
  }
  if (status === 404) return new QuiverError(`The bucket of ${subject} does not exist. Check its name, or create it.`);
  if (status === 401 || status === 403) {
    return new QuiverError(`Access to ${subject} was refused: ${said}. ${credentialAdvice(access)}`);
  }
  if (OFFLINE.test(`${code} ${said}`)) {
    const why = access.kind === "endpoint" ? `nothing answers at ${access.url}` : "this machine seems to be offline";
    return new TransientError(`Cannot reach ${subject}: ${why}.`, { offline: true });
  }
  if (BROKEN.test(`${code} ${said}`)) return new TransientError(`The transfer of ${subject} broke off.`);
  const advice = access.kind === "key file" && !status ? ` Check the credentials in ${access.path}.` : "";
  return new QuiverError(`Cannot use ${subject}: ${said}.${advice}`, { cause: error });
}

// A resumable upload throws the `error` of the server's JSON as it is, and that is no Error.
function wordsOf(error: unknown): string {
  const { message } = error as ClientError;
  return typeof message === "string" ? message : typeof error === "string" ? error : JSON.stringify(error);
}

function credentialAdvice(access: GcsAccess): string {
  if (access.kind === "key file") return `Give the account in ${access.path} a role on the bucket.`;
  if (access.kind !== "anonymous") return "Check the account's roles on the bucket.";
  return "No credentials were found. Set GOOGLE_APPLICATION_CREDENTIALS to a key file, run " +
    "`gcloud auth application-default login`, or on Google Cloud set QUIVER_GCS_METADATA_SERVER=1.";
}
