/** The body of the reader. It is loaded on first use, since every workflow imports `readTable` and few processes call it. */
export { offerTeam } from "../base/hashing/growing-file.ts";
export { FileTable } from "../table/file-table.ts";
export { openTable } from "../table/table.ts";
export { writeTable } from "../table/write.ts";
export { assemble } from "./assemble.ts";
export { gather } from "./gather.ts";
export { Intake } from "./part.ts";
