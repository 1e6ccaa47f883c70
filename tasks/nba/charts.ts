import type { Chart } from "quiver";
import { formatPercent } from "quiver/text";
import { describeZone, type ZoneRecord } from "./zone.ts";

export interface PlayerZones {
  readonly zones: ZoneRecord[];
  readonly best: ZoneRecord;
}

export function zoneCharts(players: PlayerZones[]): Chart[] {
  const numbers = [...new Set(players.flatMap(({ zones }) => zones.map(({ zone }) => zone)))].sort((a, b) => a - b);
  return [{
    kind: "bar",
    title: "Hit rate by zone",
    caption: "Zones are numbered outwards from the basket.",
    yLabel: "Share of shots made",
    x: players.map(({ best }) => best.name),
    series: numbers.map((number) => ({
      name: `zone ${number}`,
      values: players.map(({ zones }) => zones.find(({ zone }) => zone === number)?.hitRate ?? null),
    })),
  }, {
    kind: "scatter",
    title: "Best zones",
    caption: "The centre of each zone, and the players who are best there.",
    xLabel: "Shot distance (ft)",
    yLabel: "Shot clock (s)",
    series: centreSeries(players),
  }, {
    kind: "table",
    title: "Shots and hit rate in each zone",
    columns: ["player", "zone", "where", "shots", "hit rate", "best"],
    rows: players.flatMap(({ zones, best }) =>
      zones.map((own) => [own.name, own.zone, describeZone(own.centre), own.shots, own.hitRate, own === best])
    ),
  }];
}

/** Players often share a best zone, so each centre is one point that names them all. */
function centreSeries(players: PlayerZones[]): Extract<Chart, { kind: "scatter" }>["series"] {
  const atCentre = Map.groupBy(players.flatMap(({ zones }) => zones), ({ centre }) => centre.join());
  const points = [...atCentre.values()].map((records) => {
    const [{ centre: [x, , y], zone }] = records;
    const bestHere = records.filter((record) => players.some(({ best }) => best === record));
    const names = bestHere.map(({ name, hitRate }) => `${name} ${formatPercent(hitRate)}`).join(", ");
    return { kind: names ? "a best zone" : "other zones", point: { x, y, label: names || `zone ${zone}` } };
  });
  return [...Map.groupBy(points, ({ kind }) => kind)]
    .map(([name, members]) => ({ name, points: members.map(({ point }) => point) }));
}
