/** The grid, graph, timeline, logs and outputs. */
export const RUN_STYLE = `
.grid :is(th, td) { padding-block: 2px; }
.grid tr > td { border: 0; }
.grid tbody tr:first-child > * { padding-top: 8px; }
.grid tbody tr:hover > * { background: var(--inset); }
.grid tr > :first-child { position: sticky; z-index: 1; left: 0; background: var(--card); }
.grid tbody th { font-weight: 500; font-variant-numeric: normal; }
.grid .slot { padding-inline: 2px; }
.grid .times { padding-left: 28px; }
.grid .filler { width: 100%; padding: 0; }
.grid .run-bar { width: 16px; margin: auto; }
.square { display: grid; place-items: center; width: 22px; height: 22px; border-radius: 5px;
  background: color-mix(in srgb, var(--c) 16%, var(--card)); }
.square:hover { box-shadow: 0 0 0 2px var(--c); }
.square.failed { background: var(--c); }
.square.failed .shape { stroke: var(--card); }
.spark { display: block; stroke: var(--accent); opacity: .7; }

.graph { display: block; min-width: 100%; }
.graph .edge { fill: none; stroke: var(--strong-line); stroke-width: 1.4; }
.graph marker { fill: var(--strong-line); }
.node rect { fill: color-mix(in srgb, var(--c) 8%, var(--card)); stroke: color-mix(in srgb, var(--c) 55%, var(--card)); }
.node:is(.pending, .skipped) rect { stroke-dasharray: 4 3; }
.node:is(:hover, .failed, .running) rect { stroke: var(--c); stroke-width: 1.6; }
.node:hover { text-decoration: none; }
.node text { fill: var(--muted); font-size: 11.5px; }
.node .name { fill: var(--text); font-size: 13px; font-weight: 550; }

.timeline td { padding-block: 4px; }
.timeline .span { width: 42%; min-width: 200px; padding-inline: 18px; }
.timeline .span div { display: flex; justify-content: space-between; }
.timeline .span > svg { display: block; width: 100%; }
.timeline svg { overflow: visible; }
.timeline .waiting { fill: var(--strong-line); }
.timeline .worked { fill: var(--c); opacity: .85; }
@media (max-width: 640px) {
  .timeline .number { display: none; }
  .timeline .span { min-width: 130px; padding-inline: 6px; }
  .timeline .span span:nth-child(2) { display: none; }
}
.progress { display: flex; flex-wrap: wrap; gap: 0 10px; align-items: center; }
progress { flex: 1; min-width: 80px; accent-color: var(--accent); }

.log { max-height: 480px; overflow: auto; padding: 10px 12px; border: 1px solid var(--line); border-radius: 8px;
  background: var(--inset); font: 12.5px/1.6 var(--mono); scrollbar-width: thin; }
.log p { display: flex; gap: 14px; }
.log p::before { content: attr(data-time); flex: none; color: var(--muted); }
.log span { min-width: 0; white-space: pre-wrap; overflow-wrap: anywhere; }
#attempts, #attempt-error { margin-bottom: 12px; }

.notes { display: grid; gap: 5px; padding-left: 18px; font-size: 13px; }
.notes ::marker { color: var(--strong-line); }
.metrics { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(45%, 170px), 1fr)); gap: 12px 16px; }
.metrics dt { font-size: 12.5px; }
.metrics dd { font-size: 20px; font-weight: 600; letter-spacing: -.01em; line-height: 1.3; }
.downloads { display: inline-flex; gap: 14px; font-size: 13px; font-weight: 500; }
.preview th { color: var(--text); font-weight: 600; }
.preview small { display: block; color: var(--muted); font: 11px var(--mono); }
.preview td { padding-block: 4px; white-space: pre; }
.preview i { color: var(--muted); }
summary { margin-top: 10px; color: var(--muted); font-size: 12.5px; cursor: pointer; }
.schema { columns: 260px; gap: 32px; margin-top: 8px; font-size: 13px; }
.schema div { display: flex; gap: 12px; justify-content: space-between; }
.schema dt { color: var(--text); }
.schema dd { flex: none; color: var(--muted); font-family: var(--mono); }
`;
