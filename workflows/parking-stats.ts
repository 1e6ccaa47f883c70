import { workflow } from "quiver";
import { z } from "zod";
import { DEFAULT_STREETS } from "../tasks/parking/columns.ts";
import { readTickets, ticketParams } from "../tasks/parking/stages.ts";
import { colorShare } from "../tasks/parking/stats/color-share.ts";
import { issueTimes } from "../tasks/parking/stats/issue-times.ts";

export default workflow({
  name: "parking-stats",
  description: "Which colour of vehicle gets the parking tickets on some streets, and when tickets are issued",
  params: z.object({
    streets: z.array(z.string().trim().min(1)).min(1).default([...DEFAULT_STREETS]).describe("Street codes"),
    color: z.string().trim().min(1).default("black").describe("Vehicle colour, in any of its spellings"),
    ...ticketParams,
  }),
  headline: "color.share",
  build(stage, params) {
    const { tickets, counts, synthetic } = readTickets(stage, params);
    return {
      color: stage("color", colorShare, { tickets, streets: params.streets, color: params.color }),
      peak: stage("peak", issueTimes, { tickets }),
      rows: counts,
      synthetic,
    };
  },
});
