export { read } from "./read.ts";
export { readOptions, readParams } from "./read-options.ts";
