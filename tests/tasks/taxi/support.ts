import { countTrips } from "../../../tasks/taxi/trips/count.ts";
import { mergeDemand } from "../../../tasks/taxi/trips/demand.ts";
import { TaskRunner } from "../../support/task-runner.ts";

export class TaxiRunner extends TaskRunner {
  /** The outputs of the `demand` stage for trip files with these contents. */
  demandIn(...contents: string[]) {
    return this.demandOf(contents.map((text) => this.write(`${crypto.randomUUID()}.csv`, text)));
  }

  async demandOf(files: string[], options = {}) {
    const counted = await Promise.all(files.map((file) => this.run(countTrips, { file, options })));
    return await this.run(mergeDemand, {
      counts: counted.map(({ counts }) => counts),
      tallies: counted.map(({ tally }) => tally),
    });
  }
}
