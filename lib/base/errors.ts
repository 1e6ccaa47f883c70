/** A fault that the user can fix. Its message names the cause and the way out, and is shown without a stack trace. */
export class QuiverError extends Error {
  override name = "QuiverError";
}

/** Wrong usage or an invalid workflow: nothing has run, and the command exits with status 2. */
export class UsageError extends QuiverError {
  override name = "UsageError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Whether a file operation failed with this POSIX code, such as `ENOENT`. */
export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && "code" in error && codes.includes(String(error.code));
}

/** The error for stored data whose format is newer than this release reads. */
export function newerFormatError(what: string, found: number, supported: number): QuiverError {
  return new QuiverError(
    `${what} has format version ${found}, but this Quiver reads up to version ${supported}. Upgrade Quiver to open it.`,
  );
}

/** An error's message for the user, with the way out of a full disk. */
export function explain(error: unknown): string {
  const message = messageOf(error);
  if (error instanceof SuppressedError) return explain(error.suppressed);
  if (!/No space left on device|disk is full|Disk quota exceeded|ENOSPC/i.test(message)) return message;
  return "The disk is full. Nothing stored was harmed. Free some space (the gc command shrinks the cache), " +
    "or set QUIVER_HOME to a larger disk.";
}
