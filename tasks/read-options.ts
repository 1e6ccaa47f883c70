export { readOptions, type ReadParams, readParams } from "../lib/read/params.ts";
