import { parentPort } from "node:worker_threads";
import { fitForest } from "./fit.ts";

parentPort?.on("message", async (request: Parameters<typeof fitForest>) => {
  parentPort?.postMessage(await fitForest(...request));
});
parentPort?.postMessage("ready");
