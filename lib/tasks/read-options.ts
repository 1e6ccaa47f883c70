export { readOptions, type ReadParams, readParams } from "../read/params.ts";
