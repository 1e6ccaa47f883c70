export { cluster } from "./cluster.ts";
export { readOptions, readParams } from "./read-options.ts";
export { read } from "./read.ts";
