/** Every colour, for light and dark. A status, series or shade class sets `--c` for whatever it is on. */
export const THEME_STYLE = `
:root {
  color-scheme: light dark;
  --page: light-dark(#f5f6f9, #0e1016);
  --card: light-dark(#fff, #171a23);
  --inset: light-dark(#f4f5f8, #11131b);
  --line: light-dark(#e3e5ec, #282c39);
  --strong-line: light-dark(#b9bfcd, #4b5266);
  --text: light-dark(#1a1d29, #e6e8ef);
  --muted: light-dark(#5f6679, #9aa1b5);
  --accent: light-dark(#4450c8, #98a3ff);
  --good: light-dark(#14793f, #52ce8b);
  --bad: light-dark(#c42635, #ff8089);
  --doubt: light-dark(#8f5a00, #e8b14f);
  --sans: Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "Liberation Mono", monospace;
}
:root[data-theme=light] { color-scheme: light; }
:root[data-theme=dark] { color-scheme: dark; }

.succeeded, .ran { --c: var(--good); }
.failed, .crashed { --c: var(--bad); }
.cached { --c: light-dark(#6b50b8, #b5a0f5); }
.running { --c: light-dark(#0b66c9, #62b2ff); }
.cancelled, .warned, .held { --c: var(--doubt); }
.pending, .skipped { --c: var(--muted); }

.c0 { --c: light-dark(#4f5bd5, #8490fa); }
.c1 { --c: light-dark(#ee8a24, #f5a454); }
.c2 { --c: light-dark(#14a392, #3cc9b7); }
.c3 { --c: light-dark(#d8457f, #f277a8); }
.c4 { --c: light-dark(#5eb2ec, #86cdfb); }
.c5 { --c: light-dark(#8aa82a, #b1cf55); }
.c6 { --c: light-dark(#9b5fd0, #c393ee); }
.c7 { --c: light-dark(#9c6b45, #c79a75); }
.c8 { --c: light-dark(#dcbb1f, #ead25c); }
.c9 { --c: light-dark(#767e92, #9aa1b5); }

.shade-0 { --c: light-dark(#f3f5fa, #1c202c); }
.shade-1 { --c: light-dark(#dde4f8, #252d4d); }
.shade-2 { --c: light-dark(#c2cef4, #2e3a70); }
.shade-3 { --c: light-dark(#a3b3ee, #394893); }
.shade-4 { --c: light-dark(#8496e6, #4a5ab6); }
.shade-5 { --c: light-dark(#5b6bd4, #7382e2); }
.shade-6 { --c: light-dark(#4752bf, #8f9df4); }
.shade-7 { --c: light-dark(#363c9c, #b1bbfb); }
.shade-8 { --c: light-dark(#262874, #d6dbff); }
`;
