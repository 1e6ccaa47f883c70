import { type Table, table, task, value } from "quiver";
import { z } from "zod";
import { countOf } from "../../lib/base/units.ts";
import { percent, zoneCharts } from "./charts.ts";
import { RATE_COLUMNS } from "./hit-rates.ts";
import { findPlayers } from "./names.ts";
import { describeZone, type ZoneRecord } from "./zone.ts";

/** Each chosen player's zone of highest hit rate, in words and charts. */
export const bestZones = task({
  inputs: { rates: table(RATE_COLUMNS), players: value(z.array(z.string())), minShots: value(z.int()) },
  output: value(z.array(z.object({
    name: z.string(),
    hitRate: z.number(),
    shots: z.int(),
    centre: z.array(z.number()),
    zone: z.int(),
    description: z.string(),
  }))),
  run({ rates, players, minShots }, { chart, note }) {
    const records = Map.groupBy(recordsOf(rates), ({ name }) => name);
    const chosen = findPlayers(players, [...records.keys()]).map((name) => {
      const zones = records.get(name)!;
      return { zones, best: bestOf(zones, minShots) };
    });
    for (const each of zoneCharts(chosen)) chart(each);
    return chosen.map(({ best }) => {
      const description = describeZone(best.centre);
      const caveat = best.shots < minShots
        ? ` No zone of theirs has ${countOf(minShots, "shot")}, so this says little.`
        : "";
      note(`${best.name} is best ${description}: ${percent(best.hitRate)} of ${countOf(best.shots, "shot")}.${caveat}`);
      return { ...best, description };
    });
  },
});

function recordsOf(rates: Table<typeof RATE_COLUMNS>): ZoneRecord[] {
  return rates.rows().map((row) => ({
    name: row.player_name!,
    zone: row.zone!,
    centre: [row.shot_dist!, row.close_def_dist!, row.shot_clock!],
    shots: row.shots!,
    hitRate: row.hit_rate!,
  }));
}

/** One lucky shot is no comfort zone, so zones with few shots count only when the player has no other. */
function bestOf(zones: ZoneRecord[], minShots: number): ZoneRecord {
  const tried = zones.filter(({ shots }) => shots >= minShots);
  return (tried.length > 0 ? tried : zones).toSorted((a, b) => b.hitRate - a.hitRate || b.shots - a.shots)[0];
}
