import { type Table, table, task, type TaskContext, value } from "quiver";
import { countOf, formatPercent, nameKey } from "quiver/text";
import { z } from "zod";
import { zoneCharts } from "./charts.ts";
import { DEFAULT_PLAYERS } from "./columns.ts";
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
    const areDefault = players.join() === DEFAULT_PLAYERS.join();
    const names = areDefault ? defaultPlayersIn(records, note) : findPlayers(players, [...records.keys()]);
    const chosen = names.map((name) => {
      const zones = records.get(name)!;
      return { zones, best: bestOf(zones, minShots) };
    });
    for (const each of zoneCharts(chosen)) chart(each);
    return chosen.map(({ best }) => {
      const description = describeZone(best.centre);
      const caveat = best.shots < minShots
        ? ` No zone of theirs has ${countOf(minShots, "shot")}, so this says little.`
        : "";
      note(
        `${best.name} is best ${description}: ${formatPercent(best.hitRate)} of ${
          countOf(best.shots, "shot")
        }.${caveat}`,
      );
      return { ...best, description };
    });
  },
});

/** The user did not ask for the default players, so the log of another season or team need not have them. */
function defaultPlayersIn(records: Map<string, ZoneRecord[]>, note: TaskContext["note"]): string[] {
  const known = [...records.keys()];
  const present = DEFAULT_PLAYERS.flatMap((name) => known.find((other) => nameKey(other) === nameKey(name)) ?? []);
  if (present.length === DEFAULT_PLAYERS.length) return present;
  const lacks = present.length > 0 ? "some of the default players" : "the default players, so its busiest stand in";
  note(`The log lacks ${lacks}. Choose others with --players.`);
  if (present.length > 0) return present;
  const shotsOf = (name: string): number => records.get(name)!.reduce((sum, { shots }) => sum + shots, 0);
  return known.sort((a, b) => shotsOf(b) - shotsOf(a)).slice(0, DEFAULT_PLAYERS.length);
}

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
