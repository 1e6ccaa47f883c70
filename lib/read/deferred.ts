/** The body of the reader. It is loaded on first use, since every workflow imports `readTable` and few processes call it. */
export { assemble } from "./assemble.ts";
export { gather } from "./gather.ts";
export { Intake } from "./part.ts";
