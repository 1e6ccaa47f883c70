import { testWithSpark } from "../support/spark.ts";
import { connectionSteps } from "./connection.ts";
import { querySteps } from "./queries.ts";
import { runSteps } from "./runs.ts";
import { taxiSteps } from "./taxi.ts";

testWithSpark("on a Spark cluster", async (t, cluster) => {
  for (const steps of [querySteps, runSteps, connectionSteps, taxiSteps]) await steps(t, cluster);
});
