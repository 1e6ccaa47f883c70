export const CHART_STYLE = `
.masonry { columns: 460px 2; gap: 16px; }
.masonry > * { margin-bottom: 16px; break-inside: avoid; }
.chart { overflow: clip; }
.card.chart > figcaption { flex-wrap: nowrap; align-items: start; }
.chart-links { display: flex; flex: none; gap: 12px; padding-top: 2px; font-size: 12.5px; }
.chart-links a { color: var(--muted); }

.legend { display: flex; flex-wrap: wrap; gap: 2px 14px; color: var(--muted); font-size: 12px; list-style: none; }
.legend li { display: flex; gap: 5px; align-items: center; }
.chart .legend { margin-bottom: 8px; }
.legend.below { margin-top: 10px; }
.swatch { flex: none; width: 10px; height: 10px; border-radius: 3px; background: var(--c, var(--muted)); }
.swatch.waiting { width: 16px; height: 4px; border-radius: 0; background: var(--strong-line); }
.swatch.guide { width: 16px; height: 0; border-top: 2px dashed var(--muted); border-radius: 0; background: none; }
.swatch.solid { width: 16px; }
.swatch.diamond { border-radius: 0; rotate: 45deg; scale: .85; }

.plot-row { display: flex; padding: 8px 14px 0 0; }
.plot svg { display: block; overflow: visible; }
.plot text, .map text { fill: var(--muted); font-size: 11.5px; }
.y-axis { flex: none; text-anchor: end; }
.plot-area { flex: 1; container-type: inline-size; }
.axis-title { color: var(--muted); font-size: 11.5px; font-weight: 500; }
.axis-title.across { text-align: right; }
@container (max-width: 360px) { .tick.minor { display: none; } }
.rule { stroke: var(--line); shape-rendering: crispEdges; }
.bar, .dot, .speck, .cell { fill: var(--c); }
.dot, .cell { stroke: var(--card); stroke-width: 1.5; }
.speck { opacity: .55; }
.line { fill: none; stroke: var(--c); stroke-width: 2; stroke-linecap: round; stroke-linejoin: round;
  vector-effect: non-scaling-stroke; }
.line.guide { stroke: var(--muted); stroke-width: 1.25; stroke-dasharray: 4 5; }
.hover { fill: var(--text); opacity: 0; }
.hover:hover { opacity: .07; }
.plot .point-label { fill: var(--text); stroke: var(--card); stroke-width: 3; paint-order: stroke; pointer-events: none; }
.plot .cell-number { fill: var(--text); text-anchor: middle; pointer-events: none; }
.plot .cell-number:is(.shade-5, .shade-6, .shade-7, .shade-8) { fill: var(--card); }

.shades { display: flex; align-items: center; margin-top: 6px; color: var(--muted); font-size: 11.5px; }
.shades i { width: 14px; height: 8px; background: var(--c); }
.shades span:first-child { margin-right: 6px; }
.shades span:last-child { margin-left: 6px; }
.map svg { display: block; width: 100%; max-height: 520px; border-radius: 8px; background: var(--inset); }
.map circle { fill: var(--c); fill-opacity: .9; stroke: var(--accent); stroke-opacity: .5; stroke-width: .6; }
.scale-bar path { fill: none; stroke: var(--muted); }
.slider { display: flex; gap: 12px; align-items: center; margin-top: 10px; }
.slider input { flex: 1; min-width: 0; }
.slider output { min-width: 3.2em; font-weight: 600; font-variant-numeric: tabular-nums; text-align: right; }
`;
