import type { RetryOptions } from "./retry.ts";

/** Whether a source must be mirrored before a task can read it. */
export function isRemoteSource(source: string): boolean {
  return /^gs:\/\//.test(source) || /^https?:\/\//i.test(source);
}

/**
 * Brings a local copy of a remote source up to date, and returns its file or folder. That holds exactly the source's
 * present objects under their own names; those that have not changed are neither downloaded nor touched.
 */
export async function mirrorSource(source: string, mirrorFolder: string, options: RetryOptions): Promise<string> {
  if (source.startsWith("gs://")) {
    return await (await import("./gcs/source.ts")).mirrorGcs(source, mirrorFolder, options);
  }
  return await (await import("./http/source.ts")).mirrorUrl(source, mirrorFolder, options);
}
