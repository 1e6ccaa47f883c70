import { workflow } from "quiver";
import { z } from "zod";
import { mergeDemand } from "../../tasks/taxi/trips/demand.ts";
import { countOnSpark } from "../../tasks/taxi/trips/spark/stages.ts";

export default workflow({
  name: "count-trips-on-spark",
  description: "The stages of taxi-demand --spark that see every trip",
  params: z.object({ source: z.string().describe("Trips"), spark: z.string().describe("The cluster") }),
  build(stage, { source, spark }) {
    const { counts, tally } = countOnSpark(stage, { spark, source, seed: 1, options: {} });
    return { trips: stage("demand", mergeDemand, { counts, tallies: tally }).trips };
  },
});
