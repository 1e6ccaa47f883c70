/** Buttons, badges, forms, tooltips and the list of workflows. */
export const CONTROL_STYLE = `
.actions { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; }
.button { display: inline-block; padding: 5px 12px; border: 1px solid var(--line); border-radius: 7px;
  background: var(--card); color: var(--text); font: 500 13px/20px var(--sans); white-space: nowrap; cursor: pointer; }
.button:hover { border-color: var(--strong-line); text-decoration: none; }
.button.primary { border-color: var(--accent); background: var(--accent); color: var(--card); }
.button.danger { border-color: var(--bad); color: var(--bad); }
.button[aria-disabled], [aria-busy] .button { opacity: .5; pointer-events: none; }
.pager { display: flex; gap: 12px; justify-content: space-between; align-items: center; margin-top: 12px;
  font-size: 13px; }

.shape { flex: none; fill: none; stroke: var(--c); stroke-width: 2; stroke-linecap: round; stroke-linejoin: round; }
.shape:is(.running, .cancelled) { fill: var(--c); stroke-width: 1; }
.badge { display: inline-flex; gap: 4px; align-items: center; padding: 1px 9px 1px 7px; border-radius: 99px;
  background: color-mix(in srgb, var(--c) 11%, var(--card)); color: var(--c); font: 500 12px/20px var(--sans);
  letter-spacing: 0; white-space: nowrap; vertical-align: middle; }
@media (prefers-reduced-motion: no-preference) {
  .shape.running { animation: pulse 1s ease-in-out infinite alternate; }
}
@keyframes pulse { to { opacity: .35; } }

.filters { display: flex; flex-wrap: wrap; gap: 8px 32px; }
.chips { display: flex; flex-wrap: wrap; gap: 6px; align-items: center; }
.chips > .hint { margin-right: 2px; }
.chips a { display: flex; gap: 4px; align-items: center; padding: 2px 10px; border: 1px solid var(--line);
  border-radius: 99px; background: var(--card); color: var(--text); font-size: 12.5px; overflow-wrap: anywhere; }
.chips a:hover { border-color: var(--strong-line); text-decoration: none; }
.chips a[aria-current] { border-color: var(--accent); color: var(--accent); font-weight: 600; }

input, select { accent-color: var(--accent); font: inherit; }
input:is([type=text], [type=search], [type=password]), select { height: 32px; padding: 0 10px;
  border: 1px solid var(--strong-line); border-radius: 7px; background: var(--card); color: inherit; font-size: 13px; }
input[type=checkbox] { width: 18px; height: 18px; margin: 7px 0; }
[aria-invalid=true] { outline: 2px solid var(--bad); }
.fields { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 300px), 1fr)); gap: 18px 28px; }
.field { display: grid; grid-template-columns: minmax(0, 1fr); gap: 4px; align-content: start; }
.field label { font-size: 13px; font-weight: 600; }
.field .hint { overflow-wrap: anywhere; }
.run-form { padding-bottom: 0; }
.submit { position: sticky; bottom: 0; display: flex; gap: 14px; align-items: center; margin-top: 18px;
  padding: 14px 0; border-top: 1px solid var(--line); background: var(--card); }
html:has(.submit) { scroll-padding-bottom: 120px; }

#tip { position: fixed; z-index: 5; max-width: min(340px, 94vw); padding: 6px 10px; border-radius: 7px;
  background: var(--text); color: var(--card); font-size: 12px; white-space: pre-line; overflow-wrap: anywhere;
  pointer-events: none; }
#tip::first-line { font-weight: 600; }

.card.workflows { padding-block: 0; }
.workflow { display: grid; grid-template-columns: minmax(0, 1fr) 140px 208px 136px 216px 144px; gap: 6px 20px;
  align-items: center; padding: 14px 0; border-top: 1px solid var(--line); font-size: 13px; }
.workflow.titles { padding: 10px 0; border: 0; color: var(--muted); font-size: 12px; font-weight: 500; }
.workflow h2 a { color: var(--text); }
.workflow .actions { justify-content: end; }
.workflow > .fault { grid-column: 1 / -1; font-size: 12.5px; }
.headline { overflow-wrap: anywhere; }
.headline strong { font-size: 18px; font-weight: 600; letter-spacing: -.01em; line-height: 1.2; }
.run-bars { display: flex; gap: 3px; }
.run-bar { display: grid; gap: 1px; width: 10px; min-width: 0; }
.run-bar svg { width: 100%; }
.run-bar rect { fill: var(--c); opacity: .75; }
.run-bar:hover rect { opacity: 1; }
@media (max-width: 1180px) {
  .workflow { grid-template-columns: repeat(auto-fill, minmax(150px, 1fr)); gap: 12px 16px; align-items: start; }
  .workflow.titles, .workflow > :empty { display: none; }
  .workflow.titles + .workflow { border: 0; }
  .workflow .about { grid-column: 1 / -1; }
  .workflow .actions { justify-content: start; }
  .run-bars { gap: 2px; }
}
`;
