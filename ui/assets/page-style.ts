/** Type, the frame of every page, cards and tables. */
export const PAGE_STYLE = `
*, ::before { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); font: 14px/1.5 var(--sans); }
h1, h2, h3, p, ul, dl, dd, figure { margin: 0; padding: 0; }
h1 { font-size: 24px; line-height: 1.25; font-weight: 650; letter-spacing: -.02em; overflow-wrap: anywhere; }
h2, h3 { font-size: 14.5px; font-weight: 600; letter-spacing: -.005em; overflow-wrap: anywhere; }
a { color: var(--accent); text-decoration: none; }
a:hover { text-decoration: underline; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
code, .mono { font-family: var(--mono); font-size: .94em; }
.muted, .hint, .empty { color: var(--muted); }
.hint { font-size: 12.5px; font-weight: 400; }
.fault { color: var(--bad); overflow-wrap: anywhere; }
.doubt { color: var(--doubt); overflow-wrap: anywhere; }
.workflow > .doubt { grid-column: 1 / -1; font-size: 12.5px; }
.message { white-space: pre-wrap; overflow-wrap: anywhere; }
[hidden] { display: none !important; }

.skip { position: absolute; top: -60px; left: 8px; padding: 8px 12px; background: var(--card); }
.skip:focus { top: 8px; }
.top, main, footer { padding-inline: max(24px, 50% - 660px); }
.top { display: flex; align-items: center; gap: 28px; height: 52px; background: var(--card);
  border-bottom: 1px solid var(--line); }
.top a:hover { text-decoration: none; color: var(--text); }
.brand { display: flex; align-items: center; gap: 8px; color: var(--text); font-size: 16px; font-weight: 650; }
.top nav { display: flex; flex: 1; gap: 22px; align-self: stretch; }
.top nav a { display: flex; align-items: center; color: var(--muted); font-weight: 500; }
.top nav a[aria-current] { color: var(--text); box-shadow: 0 2px 0 -0.5px var(--accent); }
#theme { display: flex; padding: 8px; border: 0; background: none; color: var(--muted); cursor: pointer; }
#offline { position: fixed; z-index: 4; inset: auto 0 0; padding: 8px; background: var(--bad); color: var(--card);
  text-align: center; }
main, .stack { display: grid; grid-template-columns: minmax(0, 1fr); gap: 16px; align-content: start; }
main { padding-top: 24px; }
main :is(.stack, .halves, .filters, .actions):empty { display: none; }
footer { padding-block: 28px; color: var(--muted); font-size: 12px; }

.heading { display: flex; flex-wrap: wrap; gap: 12px 24px; justify-content: space-between; align-items: end; }
.heading h1 { display: flex; flex-wrap: wrap; gap: 4px 10px; align-items: center; }
.heading .actions > div { margin-right: 12px; }
.trail { margin-bottom: 2px; font-size: 13px; overflow-wrap: anywhere; }
.trail a { color: var(--muted); }
.trail a::after { content: "/"; display: inline-block; margin: 0 7px; color: var(--strong-line); }
.detail { margin-top: 4px; color: var(--muted); overflow-wrap: anywhere; }
.section-title { margin-top: 10px; font-size: 17px; }

.card, .problem { min-width: 0; padding: 16px 20px; border: 1px solid var(--line); border-radius: 10px;
  background: var(--card); scroll-margin-top: 16px; }
.card > header, .card > figcaption { display: flex; flex-wrap: wrap; gap: 6px 16px; justify-content: space-between;
  align-items: center; margin-bottom: 12px; }
.card > .hint { margin-top: 10px; }
.problem { display: grid; grid-template-columns: minmax(0, 1fr); gap: 10px;
  border-color: color-mix(in srgb, var(--bad) 45%, var(--card));
  background: color-mix(in srgb, var(--bad) 5%, var(--card)); }
.problem h2 { color: var(--bad); font-size: 16px; }
.problem.warned { --bad: var(--doubt); }
.halves { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 460px), 1fr)); gap: 16px; }
.notice { display: grid; gap: 16px; justify-items: start; width: min(100%, 480px); margin: 10vh auto; padding: 28px; }
.notice .field { width: 100%; }

.scroller { overflow: auto; scrollbar-width: thin; }
.scroller.short { max-height: 420px; }
table { width: 100%; border-spacing: 0; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 6px 10px; text-align: left; white-space: nowrap; }
:is(th, td):first-child { padding-left: 2px; }
:is(th, td):last-child { padding-right: 2px; }
thead th { position: sticky; top: 0; border-bottom: 1px solid var(--line); background: var(--card);
  color: var(--muted); font-size: 12px; font-weight: 500; vertical-align: bottom; }
tr + tr > td { border-top: 1px solid var(--line); }
td a { font-variant-numeric: normal; }
td > .badge:not(:first-child) { margin-left: 6px; }
.number { text-align: right; }
.wraps { min-width: 220px; white-space: normal; overflow-wrap: anywhere; font-variant-numeric: normal; }

.facts { display: grid; grid-template-columns: fit-content(40%) minmax(0, 1fr); gap: 6px 24px; font-size: 13px; }
.facts > div { display: contents; }
.facts > div:has(> dd > .scroller) > * { grid-column: 1 / -1; }
#results:has(.wraps) { column-span: all; }
dt { color: var(--muted); overflow-wrap: anywhere; }
dd { min-width: 0; overflow-wrap: anywhere; }
.pairs { display: flex; flex-wrap: wrap; gap: 2px 16px; }
.pairs > div { display: flex; flex-wrap: wrap; gap: 0 6px; max-width: 100%; }
#params .pairs { gap: 6px; font-size: 13px; }
#params .pairs > div { padding: 2px 9px; border-radius: 6px; background: var(--inset); }

@media (max-width: 640px) {
  .top, main, footer { padding-inline: 12px; }
  .top, .top nav { gap: 14px; }
  .card, .problem { padding: 14px; }
  h1 { font-size: 21px; }
  :is(#runs, #stages) .wraps { white-space: nowrap; }
}
@media (max-width: 440px) {
  .brand { gap: 0; font-size: 0; }
  .top, .top nav { gap: 11px; }
}
`;
