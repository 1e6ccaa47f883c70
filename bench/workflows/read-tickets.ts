import { workflow } from "quiver";
import { z } from "zod";
import { readTicketFiles } from "../../tasks/parking/read.ts";

export default workflow({
  name: "read-tickets",
  description: "The stage of the ticket workflows that turns a CSV file into Arrow",
  params: z.object({ source: z.string().describe("Tickets") }),
  build(stage, { source }) {
    stage("download", readTicketFiles, { source, options: {} });
    return {};
  },
});
