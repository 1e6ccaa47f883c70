import { z } from "zod";
import { table, value } from "../dag/ports.ts";
import { REJECT_COLUMNS } from "./read.ts";

/** The outputs that a reading task has beside its table, for the `rejects` and `counts` of `readFiles`. */
export const readOutputs = {
  rejects: table(REJECT_COLUMNS),
  counts: value(z.object({ read: z.number(), rejected: z.number() })),
};
