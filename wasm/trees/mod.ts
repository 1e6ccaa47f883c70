/** The hot loops of lib/ml/trees, whose kernel.ts describes them. Each thread has an instance, on one shared memory. */
// Deno checks the bounds of every load and store, so these loops make few and wide ones.
export { useMatrix } from "./matrix";
export { partition } from "./partition";
export { addHistograms, fillHistograms } from "./histograms";
export { descend } from "./walking";
export { drawBag } from "./forest/bag";
export { addRun, useSample } from "./forest/sample";
export { beginSearch, isPerfect, useScanner } from "./forest/scanning";
export { fillDense, scanDense, stageSparse, trySparse } from "./forest/splitting";
export { addBallots } from "./forest/voting";
export { updateProbabilities, updateSlopes } from "./boosting/loss";
export { addToScores, listRows, sampleByGradient } from "./boosting/rows";
export { scanGradients } from "./boosting/scanning";
