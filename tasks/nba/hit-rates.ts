import { table, task } from "quiver";
import { cluster } from "quiver/tasks";
import { SHOT_COLUMNS } from "./columns.ts";

/** The three measures are those of the zone's centre. */
export const RATE_COLUMNS = {
  player_name: "string",
  zone: "int32",
  shot_dist: "float64",
  close_def_dist: "float64",
  shot_clock: "float64",
  shots: "int32",
  hit_rate: "float64",
} as const;

/** A row for each player and each zone that they shot from. Zones count from 1. */
export const hitRates = task({
  inputs: { shots: table(SHOT_COLUMNS), clustered: table({ cluster: "int32" }), clusters: cluster.output.clusters },
  output: table(RATE_COLUMNS),
  run({ shots, clustered, clusters }) {
    const { codes, levels } = shots.categories("player_name");
    const made = shots.numbers("made");
    const clusterOf = clustered.numbers("cluster");
    return [...Map.groupBy(codes.keys(), (row) => codes[row])].sort(([a], [b]) => a - b).flatMap(([player, own]) =>
      [...Map.groupBy(own, (row) => clusterOf[row])].sort(([a], [b]) => a - b).map(([number, rows]) => {
        const { group, centre: [shot_dist, close_def_dist, shot_clock] } = clusters[number];
        return {
          player_name: levels[player],
          zone: number - clusters.findIndex((other) => other.group === group) + 1,
          shot_dist,
          close_def_dist,
          shot_clock,
          shots: rows.length,
          hit_rate: rows.reduce((hits, row) => hits + made[row], 0) / rows.length,
        };
      })
    );
  },
});
