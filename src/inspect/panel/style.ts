/** Adopted by the panel's shadow root, which a content security policy allows where it forbids a `style` element. */
export const STYLE = `
:host { all: initial; display: block; height: 100%; color-scheme: inherit; container-type: inline-size; }
* { box-sizing: border-box; margin: 0; }
[hidden] { display: none !important; }
ul { list-style: none; padding: 0; }

.panel {
  --back: light-dark(#ffffff, #11151c);
  --raised: light-dark(#f5f7fa, #181e28);
  --rule: light-dark(#dde2ea, #2a3342);
  --text: light-dark(#1d2633, #dde4ee);
  --dim: light-dark(#626e80, #8a96a8);
  --class: light-dark(#7040c8, #c3a6ff);
  --id: light-dark(#0b62c4, #7cbcff);
  --condition: light-dark(#925a00, #e8c27a);
  --ran: light-dark(#12864a, #4cd68c);
  --consumed: light-dark(#0a7ea4, #40c8f0);
  --failed: light-dark(#cf2433, #ff7b86);
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace;
  display: flex; flex-direction: column; height: 100%; max-height: 100vh; min-height: 280px; overflow: hidden;
  background: var(--back); color: var(--text); font: 12px/1.5 system-ui, sans-serif;
  scrollbar-color: var(--rule) transparent;
}
[data-lit], [data-outcome] { --tone: var(--dim); }
[data-lit="ran"], [data-outcome="ran"] { --tone: var(--ran); }
[data-lit="consumed"], [data-outcome="consumed"] { --tone: var(--consumed); }
[data-lit="threw"], [data-lit="looped"], [data-outcome="threw"], [data-outcome="looped"] { --tone: var(--failed); }
.class { color: var(--class); }
.id { color: var(--id); }
.condition { color: var(--condition); }
.word, .note { color: var(--dim); }
.problem { color: var(--failed); }

button, input { font: inherit; color: inherit; }
button { cursor: pointer; border: 0; background: none; padding: 0; }
:focus-visible { outline: 2px solid var(--id); outline-offset: -2px; }

header { display: flex; align-items: center; gap: 6px; padding: 8px 10px; background: var(--raised); }
header input, header button { height: 26px; padding: 0 9px; border: 1px solid var(--rule); border-radius: 6px; background: var(--back); }
header input { flex: 1; min-width: 0; }
header input::placeholder { color: var(--dim); }
header button { white-space: nowrap; }
header button:hover:enabled { border-color: var(--dim); }
header button:disabled { opacity: 0.45; cursor: default; }
.pause { min-width: 62px; }
.paused .pause { color: var(--condition); border-color: currentColor; }
.record::before, .rate::before { content: ""; display: inline-block; width: 7px; height: 7px; margin-right: 6px; border-radius: 50%; background: var(--failed); }
.record.on { color: var(--failed); border-color: currentColor; }
.record.on::before { border-radius: 1px; }
.rate::before { background: var(--ran); }
.paused .rate::before { background: var(--condition); }
.notice, .problems li { padding: 5px 10px; color: var(--failed); background: color-mix(in srgb, var(--failed) 10%, transparent); overflow-wrap: anywhere; }
.notice:empty, .problems:empty, .empty:empty, .delivery .count:empty { display: none; }
.problems { display: grid; gap: 4px; margin: 2px 10px 8px; }
.problems li { border-radius: 6px; }

.panes, .side, section { display: flex; flex-direction: column; min-height: 0; min-width: 0; }
.panes, .side, section { flex: 1 1 0; }
section { border-top: 1px solid var(--rule); }
.side:has(.explanation:not([hidden])) { flex-grow: 1.5; }
h2 { display: flex; justify-content: space-between; padding: 8px 12px 4px; color: var(--dim); font-size: 10.5px; font-weight: 600; letter-spacing: 0.08em; text-transform: uppercase; }
h2 span { font-weight: 400; letter-spacing: 0; text-transform: none; font-variant-numeric: tabular-nums; }
.scroll { flex: 1; position: relative; overflow: auto; scrollbar-width: thin; overscroll-behavior: contain; contain: strict; }
.empty { padding: 20px; color: var(--dim); text-align: center; }

.tree { padding: 0 8px 10px 6px; font: 11.5px/19px var(--mono); }
.tree > li + li { margin-top: 6px; }
.tree > li > .line { font-weight: 700; }
.tree ul { margin-left: 10px; }
.tree ul li { position: relative; display: flow-root; padding-left: 7px; border-left: 1px solid var(--rule); }
.tree ul li:last-child { border-color: transparent; }
.tree ul li::before { content: ""; position: absolute; left: -1px; top: 0; width: 8px; height: 10px; border: solid var(--rule); border-width: 0 0 1px 1px; border-bottom-left-radius: 4px; }
.tree ul li:has(> [data-lit="ran"], > [data-lit="consumed"], > [data-lit="threw"])::before { border-color: var(--ran); }
.line { width: max-content; max-width: max(100%, 220px); margin-bottom: 2px; padding: 0 6px; border-radius: 5px; white-space: pre-wrap; overflow-wrap: anywhere; transition: background-color 0.7s, box-shadow 0.7s; }
.line[data-lit] { transition: none; background: color-mix(in srgb, var(--tone) 15%, transparent); box-shadow: inset 0 0 0 1px color-mix(in srgb, var(--tone) 40%, transparent); }
.line:is([data-lit="false"], [data-lit="skipped"], [data-lit="removed"]) { background: none; box-shadow: none; opacity: 0.7; }
.line[data-lit="false"] .condition { text-decoration: line-through; }
.pinned .line:not([data-lit]) { opacity: 0.4; transition: none; }

.delivery { display: flex; align-items: center; gap: 7px; width: 100%; height: 23px; padding: 0 12px; font: 11.5px var(--mono); text-align: left; white-space: nowrap; }
.delivery:hover { background: var(--raised); }
.delivery[aria-pressed="true"] { background: color-mix(in srgb, var(--id) 14%, transparent); }
.delivery::before, .story p[data-outcome]::before { content: ""; flex: none; width: 7px; height: 7px; border: 1.5px solid var(--tone); border-radius: 50%; box-sizing: border-box; background: var(--tone); }
:is(.delivery, .story p):is([data-outcome="unmatched"], [data-outcome="false"], [data-outcome="skipped"], [data-outcome="removed"])::before { background: none; }
.delivery .number, .delivery .duration { flex: none; color: var(--dim); font-size: 10.5px; }
.delivery .number { min-width: 4ch; }
.delivery .class, .delivery .id, .delivery .verdict { overflow: hidden; text-overflow: ellipsis; }
.delivery .class { flex: none; max-width: 40%; font-weight: 600; }
.delivery .id { flex: 0 1 auto; max-width: 30%; }
.delivery .verdict { flex: 1 1 0; color: var(--tone); font: 12px system-ui, sans-serif; }
.delivery .count { flex: none; padding: 1px 6px; border-radius: 8px; background: var(--rule); font-size: 10.5px; }

.explanation { flex-grow: 1.4; background: var(--raised); }
.top { display: flex; align-items: start; gap: 8px; padding: 8px 8px 4px 12px; }
.headline { flex: 1; font-weight: 600; overflow-wrap: anywhere; }
.close { width: 22px; height: 20px; border-radius: 5px; color: var(--dim); font-size: 16px; line-height: 1; }
.close:hover { background: var(--rule); }
.story { padding: 0 12px 10px; }
.story .story { margin-left: 3px; padding: 0 0 0 11px; border-left: 1px solid var(--rule); }
.story p { display: flex; gap: 7px; min-width: 160px; padding: 1px 0; color: var(--dim); overflow-wrap: anywhere; }
.story p[data-outcome]::before { margin-top: 6px; }
.story p:is([data-outcome="ran"], [data-outcome="consumed"]) { color: var(--text); }
.story p:is([data-outcome="threw"], [data-outcome="looped"]) { color: var(--failed); }

@container (width >= 760px) {
  .panes { flex-direction: row; }
  .side, .side:has(.explanation:not([hidden])) { flex-grow: 1; border-left: 1px solid var(--rule); }
}
@container (width < 440px) {
  .delivery .duration { display: none; }
}
@media (prefers-reduced-motion) {
  .line { transition: none; }
}
`;
