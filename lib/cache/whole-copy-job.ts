import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";
import type { Job } from "../base/threads/job.ts";

/** Only the thread that does it loads the code for tables. */
export const WHOLE_COPY_JOB: Job<{ from: string; to: string }, Promise<void>> = {
  name: "write a view as one file",
  start: ({ from, to }) => async () => {
    const { openStoredTable } = await importLate<typeof import("./open-table.ts")>(modulePath("lib/cache/open-table"));
    const { writeWhole } = await importLate<typeof import("../table/view/open.ts")>(modulePath("lib/table/view/open"));
    writeWhole(openStoredTable(from), to);
  },
};
