/** The calendar, and its backfill form. */
export const CALENDAR_STYLE = `
.months { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 270px), 1fr)); gap: 20px 36px; }
.month { display: grid; grid-template-columns: repeat(7, minmax(0, 1fr)); gap: 4px; align-content: start;
  text-align: center; }
.month h3 { grid-column: 1 / -1; margin: 0; font-size: 13px; font-weight: 600; text-align: left; }
.day { display: grid; grid-template-rows: 18px 14px; justify-items: center; padding: 4px 0 5px;
  border: 1px solid transparent; border-radius: 7px; color: var(--muted); font-size: 12.5px; }
a.day { background: color-mix(in srgb, var(--c) 14%, var(--card)); color: var(--text); }
a.day:hover { box-shadow: 0 0 0 2px var(--c); text-decoration: none; }
a.day.pending { border: 1px dashed var(--strong-line); background: none; color: var(--muted); }
a.day.failed { background: var(--c); color: var(--card); }
a.day.failed .shape { stroke: var(--card); }
.day[aria-current] { outline: 2px solid var(--accent); font-weight: 650; }

.backfill { display: flex; flex-wrap: wrap; gap: 12px 18px; align-items: end; }
.backfill label { display: grid; gap: 4px; font-size: 13px; font-weight: 600; }
.backfill .switch { display: flex; gap: 8px; align-items: center; font-weight: 400; }
.backfill input:is([type=date], [type=number]) { height: 32px; padding: 0 10px; border: 1px solid var(--strong-line);
  border-radius: 7px; background: var(--card); color: inherit; font-weight: 400; }
.backfill [type=number] { width: 76px; }
.backfill .hint { flex-basis: 100%; }
`;
