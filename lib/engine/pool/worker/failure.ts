import { explain, QuiverError } from "../../../base/errors.ts";
import { userFrames } from "../../../dag/call-site.ts";

const ONE_LINE = { breakLength: Infinity, strAbbreviateSize: Infinity };
const LONGEST = 3000;

/** One line for the summary. The frames in the user's own code go to `log`. */
export function describeFailure(error: unknown, log: (text: string) => void): string {
  if (!(error instanceof Error)) {
    return (typeof error === "string" ? error : `It threw ${Deno.inspect(error, ONE_LINE)}.`).slice(0, LONGEST);
  }
  if (!(error instanceof QuiverError)) {
    const frames = userFrames(error).map(({ path, line }) => `${path}:${line}`);
    if (frames.length > 0) log(`${error.name} thrown at ${frames.slice(0, 5).join(", called from ")}`);
    if (error.cause !== undefined) log(`Caused by: ${explain(error.cause)}`);
  }
  return (explain(error) || error.name).slice(0, LONGEST);
}
