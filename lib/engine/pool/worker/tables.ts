/** What a worker needs for tables. Each late import costs a walk over all that it leads to, so there is one for both. */
export { openStoredTable } from "../../../cache/open-table.ts";
export { deliverTable } from "./deliver-table.ts";
