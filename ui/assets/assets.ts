import { sha256 } from "../../lib/base/hash.ts";
import { CALENDAR_STYLE } from "./calendar-style.ts";
import { CHART_STYLE } from "./chart-style.ts";
import { CONTROL_STYLE } from "./control-style.ts";
import { INTERACTION_SCRIPT } from "./interaction-script.ts";
import { LIVE_SCRIPT } from "./live-script.ts";
import { PAGE_STYLE } from "./page-style.ts";
import { RUN_STYLE } from "./run-style.ts";
import { THEME_STYLE } from "./theme-style.ts";

interface Asset {
  readonly path: string;
  /** It changes with the text, so browsers may keep an asset for ever. */
  readonly link: string;
  readonly type: string;
  readonly text: string;
}

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">
<rect width="24" height="24" rx="6" fill="#4f5bd5"/>
<path d="M6.5 17.5l11-11M11.5 6.5h6v6M5 15h4v4" fill="none" stroke="#fff" stroke-width="2" stroke-linecap="round"
 stroke-linejoin="round"/></svg>`;

function asset(name: string, type: string, ...parts: string[]): Asset {
  const text = parts.join("");
  const path = `/assets/${name}`;
  return { path, link: `${path}?v=${sha256(text).slice(0, 10)}`, type: `${type}; charset=utf-8`, text };
}

export const ASSETS: Readonly<Record<"style" | "script" | "icon", Asset>> = {
  style: asset("style.css", "text/css", THEME_STYLE, PAGE_STYLE, CONTROL_STYLE, RUN_STYLE, CHART_STYLE, CALENDAR_STYLE),
  script: asset("script.js", "text/javascript", INTERACTION_SCRIPT, LIVE_SCRIPT),
  icon: asset("icon.svg", "image/svg+xml", ICON),
};
