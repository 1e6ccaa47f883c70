import { explain } from "../base/errors.ts";

/** Starts a run whose id was chosen beforehand, unless it exists. Returns why it was refused, if it was. */
export async function startOnce(exists: () => boolean, start: () => Promise<unknown>): Promise<string | undefined> {
  if (exists()) return undefined;
  try {
    await start();
    return undefined;
  } catch (error) {
    // A refusal can mean that another scheduler was quicker.
    return exists() ? undefined : explain(error);
  }
}
