/** A worker imports this before all else, so that every module gets the functions that add notes to the audit log. */
import { within } from "../../../../cache/reads/notes.ts";
import { watchFiles } from "./files.ts";
import { watchNativeCode } from "./native.ts";
import { watchSqlite } from "./sqlite.ts";
import { watchSubprocesses } from "./subprocesses.ts";
import { watchVariables } from "./variables.ts";

within({}, () => {
  // A Deno that a task starts must not write to this log.
  Deno.env.delete("DENO_AUDIT_PERMISSIONS");
  watchFiles();
  watchSubprocesses();
  watchSqlite();
  watchNativeCode();
  watchVariables();
});
