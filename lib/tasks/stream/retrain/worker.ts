import { parentPort } from "node:worker_threads";
import { explain } from "../../../base/errors.ts";
import { type Fit, fit } from "./fit.ts";

parentPort?.on("message", async (request: Fit) => parentPort?.postMessage(await fit(request).catch(explain)));
parentPort?.postMessage("ready");
