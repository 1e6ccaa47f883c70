export { readOptions, type ReadParams, readParams } from "../lib/table/read/params.ts";
