import { formatNumber } from "../format.ts";
import type { Html } from "../html.ts";

/** The style sheet has a colour for each of `shade-0` to `shade-8`. */
const SHADES = 9;

/** The class for a place from 0 to 1. The lightest shade is kept for 0, so that a few differ from none. */
export function shadeOf(share: number): string {
  return `shade-${Math.ceil(share * (SHADES - 1))}`;
}

export function ShadeLegend({ low, high }: { readonly low: number; readonly high: number }): Html {
  return (
    <div class="shades">
      <span>{formatNumber(low)}</span>
      {Array.from({ length: SHADES }, (_, shade) => <i class={`shade-${shade}`} />)}
      <span>{formatNumber(high)}</span>
    </div>
  );
}
