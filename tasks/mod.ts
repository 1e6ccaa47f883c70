export { cluster } from "./cluster.ts";
export { readOptions, readParams } from "./read-options.ts";
export { read } from "./read.ts";
export { predict } from "./ml/predict.ts";
export { trainModel } from "./ml/train-model.ts";
