import { formatNumber, tenths } from "../format.ts";
import type { Html } from "../html.ts";
import { extentOf } from "./axis.ts";
import { type ChartOf, Partly } from "./plot.tsx";
import { MAP_SIZE, projectionOf } from "./projection.ts";
import { ShadeLegend, shadeOf } from "./shades.tsx";

const MOST_FRAMES = 200;
const MOST_VALUES = 20_000;

/** A circle for each place. Each carries its look in every frame, and the page's script switches between them. */
export function MapChart({ chart }: { readonly chart: ChartOf<"map"> }): Html {
  const frames = chart.frames.slice(0, MOST_FRAMES);
  const heaviest = chart.places.map((place, index) => {
    const values = frames.map(({ values }) => values[index]);
    return { ...place, values, weight: sizeOf(values) };
  }).sort((a, b) => b.weight - a.weight).slice(0, MOST_VALUES / frames.length);
  const projection = projectionOf(heaviest);
  const shown = heaviest.flatMap((place) => {
    const at = projection.place(place);
    return at ? { ...place, ...at } : [];
  });
  const [least, high] = extentOf(shown.flatMap(({ values }) => values));
  const low = Math.min(least, 0);
  const largest = Math.max(7, Math.min(22, 210 / Math.sqrt(shown.length)));
  const lookOf = (value: number | null): [radius: number, shade: string, text: string] => {
    const share = ((value ?? low) - low) / (high - low || 1);
    return [
      tenths(2 + Math.sqrt(share) * (largest - 2)),
      shadeOf(share),
      value === null ? "no value" : formatNumber(value),
    ];
  };
  const sizes = frames.map(({ values }) => sizeOf(values));
  const busiest = sizes.indexOf(Math.max(...sizes));
  return (
    <div class="map" data-frames={JSON.stringify(frames.map(({ name }) => name))}>
      <svg viewBox={`0 0 ${MAP_SIZE.width} ${MAP_SIZE.height}`} role="img" aria-label={chart.title}>
        {shown.map(({ name, x, y, values }) => {
          const looks = values.map(lookOf);
          const [radius, shade, text] = looks[busiest];
          return (
            <circle
              cx={x}
              cy={y}
              r={radius}
              class={shade}
              data-name={name}
              data-tip={`${name}\n${text}`}
              data-looks={looks.map((look) => look.join(";")).join("|")}
            />
          );
        })}
        <ScaleBar kmPerUnit={projection.kmPerUnit} />
      </svg>
      <div class="slider">
        <input
          type="range"
          min="0"
          max={frames.length - 1}
          value={busiest}
          aria-label={`Frame of ${chart.title}`}
          aria-valuetext={frames[busiest].name}
        />
        <output>{frames[busiest].name}</output>
      </div>
      <ShadeLegend low={low} high={high} />
      <Partly shown={shown.length} of={chart.places.length} what="places" />
      <Partly shown={frames.length} of={chart.frames.length} what="frames" />
    </div>
  );
}

function ScaleBar({ kmPerUnit }: { readonly kmPerUnit: number }): Html {
  const longest = 110 * kmPerUnit;
  const power = 10 ** Math.floor(Math.log10(longest));
  const km = [5, 2, 1].map((digit) => digit * power).find((round) => round <= longest) ?? power;
  const y = MAP_SIZE.height - 14;
  return (
    <g class="scale-bar">
      <path d={`M14 ${y - 5}v5h${tenths(km / kmPerUnit)}v-5`} />
      <text x="20" y={y - 7}>{formatNumber(km)} km</text>
      <text x="14" y="22">↑ N</text>
    </g>
  );
}

function sizeOf(values: readonly (number | null)[]): number {
  return values.reduce<number>((sum, value) => sum + Math.abs(value ?? 0), 0);
}
