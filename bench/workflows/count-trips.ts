import { workflow } from "quiver";
import { z } from "zod";
import { countTrips } from "../../tasks/taxi/trips/count.ts";
import { mergeDemand } from "../../tasks/taxi/trips/demand.ts";

export default workflow({
  name: "count-trips",
  description: "The stages of taxi-demand that see every trip",
  params: z.object({ source: z.string().describe("Trips") }),
  build(stage, { source }) {
    const { counts, tally } = stage.each("count", countTrips, { file: source }, { options: {} });
    return { trips: stage("demand", mergeDemand, { counts, tallies: tally }).trips };
  },
});
