import { readOptions, readParams, workflow } from "quiver";
import { cluster } from "quiver/tasks";
import { z } from "zod";
import { bestZones } from "../tasks/nba/best-zones.ts";
import { cleanShots } from "../tasks/nba/clean.ts";
import { DEFAULT_PLAYERS, MEASURES } from "../tasks/nba/columns.ts";
import { hitRates } from "../tasks/nba/hit-rates.ts";
import { readShotLog } from "../tasks/nba/read.ts";
import { syntheticShotLog } from "../tasks/nba/synthetic.ts";

export default workflow({
  name: "nba-zones",
  description: "Where each basketball player shoots best, by k-means on distance, defender and shot clock",
  params: z.object({
    source: z.string().min(1).optional().describe(
      "A shot log: file, folder, glob or URL. Without it, a synthetic sample",
    ),
    players: z.array(z.string().trim().min(1)).min(1).default(DEFAULT_PLAYERS).describe("Whom to report, in any case"),
    zones: z.int().min(1).default(4).describe("How many zones to find"),
    removeOutliers: z.boolean().default(false).describe("Leave out shots over 3 standard deviations from a mean"),
    perPlayer: z.boolean().default(false).describe("Cluster each player's shots on their own"),
    minShots: z.int().min(1).default(10).describe("The fewest shots that make a zone a player's best"),
    seed: z.int().default(1).describe("Seed of k-means and of the synthetic sample"),
    ...readOptions.shape,
  }),
  headline: "inertia",
  build(stage, params) {
    const { source, players, removeOutliers, minShots, seed } = params;
    const log = source === undefined
      ? stage("read", syntheticShotLog, { seed })
      : stage("read", readShotLog, { source, options: readParams(params) }).table;
    const { table: shots, counts } = stage("clean", cleanShots, { log, removeOutliers });
    const { table: clustered, clusters, inertia } = stage("zones", cluster, {
      table: shots,
      columns: [...MEASURES],
      options: { clusters: params.zones, seed },
      by: params.perPlayer ? "player_name" : undefined,
    });
    const rates = stage("hit-rates", hitRates, { shots, clustered, clusters });
    return {
      shots: counts.field("kept"),
      inertia,
      players: stage("best-zones", bestZones, { rates, players, minShots }),
      removed: { incomplete: counts.field("incomplete"), outliers: counts.field("outliers") },
      synthetic: source === undefined,
    };
  },
});
