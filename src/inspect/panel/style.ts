/**
 * The shadow root adopts this as a constructed style sheet, which works even where a content security policy forbids
 * `<style>`.
 */
export const STYLE = `
:host { all: initial; display: block; height: 100%; color-scheme: inherit; container-type: inline-size; }
* { box-sizing: border-box; margin: 0; }
[hidden] { display: none !important; }
ul { list-style: none; padding: 0; }

.panel, .opener, .drawer {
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
}
.panel {
  display: flex; flex-direction: column; height: 100%; max-height: 100vh; min-height: 280px; overflow: hidden;
  background: var(--back); color: var(--text); font: 12px/1.5 system-ui, sans-serif;
  scrollbar-color: var(--rule) transparent;
}
[data-lit], [data-outcome] { --tone: var(--dim); }
[data-lit="ran"], [data-outcome="ran"], [data-outcome="resolved"] { --tone: var(--ran); }
[data-lit="consumed"], [data-outcome="consumed"] { --tone: var(--consumed); }
[data-lit="threw"], [data-lit="looped"], [data-outcome="threw"], [data-outcome="looped"], [data-outcome="rejected"] { --tone: var(--failed); }
[data-outcome="pending"], [data-outcome="lost"], [data-outcome="changed"] { --tone: var(--condition); }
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
button:disabled { cursor: default; }
header button:disabled { color: var(--dim); background: none; }
header small { font-size: 10px; }
.record:disabled::before { background: var(--rule); }
.pause { min-width: 62px; }
.paused .pause { color: var(--condition); border-color: currentColor; }
.record::before, .rate::before { content: ""; display: inline-block; width: 7px; height: 7px; margin-right: 6px; border-radius: 50%; background: var(--failed); }
.record.on { color: var(--failed); border-color: currentColor; }
.record.on::before { border-radius: 1px; }
.rate::before { background: var(--ran); }
.paused .rate::before { background: var(--condition); }
.notice, .problems li { padding: 5px 10px; color: var(--failed); background: color-mix(in srgb, var(--failed) 10%, transparent); overflow-wrap: anywhere; }
.notice:empty, .problems:empty, .empty:empty, .delivery :is(.count, .source, .changes):empty, .publisher:empty, .unheard:empty, .links:empty, .data:empty { display: none; }
.problems { display: grid; gap: 4px; margin: 2px 10px 8px; }
.problems li { border-radius: 6px; }

.panes, section { display: flex; flex: 1 1 0; flex-direction: column; min-height: 0; min-width: 0; }
section { border-top: 1px solid var(--rule); }
.recent { flex-grow: 1.5; container-type: inline-size; }
.hierarchy:has(.folder[aria-expanded="false"]) { flex: none; }
.hierarchy:has(.folder[aria-expanded="false"]) :is(.scroll, h2 span) { display: none; }
.folder { letter-spacing: inherit; text-transform: inherit; }
:is(.folder, .unheard, summary)::before { content: ""; display: inline-block; margin: 0 5px 0 1px; border: 4px solid transparent; border-right: 0; border-left: 6px solid var(--dim); }
:is([aria-expanded="true"], [open] > summary)::before { rotate: 90deg; }
h2 { display: flex; justify-content: space-between; padding: 8px 12px 4px; color: var(--dim); font-size: 10.5px; font-weight: 600; letter-spacing: 0.08em; text-transform: uppercase; }
h2 span:not(.title) { font-weight: 400; letter-spacing: 0; text-transform: none; font-variant-numeric: tabular-nums; }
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

.unheard { flex: none; padding: 3px 12px; overflow: hidden; color: var(--dim); font-size: 11.5px; text-align: left; text-overflow: ellipsis; white-space: nowrap; border-bottom: 1px solid var(--rule); }
.delivery { position: relative; display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 7px; width: 100%; padding: 3px 12px 3px 26px; font: 11.5px/17px var(--mono); text-align: left; white-space: nowrap; border-bottom: 1px solid color-mix(in srgb, var(--rule) 45%, transparent); }
.delivery:hover, .unheard:hover { background: var(--raised); }
.delivery:is([data-outcome="threw"], [data-outcome="looped"], [data-outcome="rejected"]) { background: color-mix(in srgb, var(--tone) 12%, transparent); }
.delivery[data-outcome="lost"], .story p[data-outcome="lost"] { background: light-dark(#fff3cd, #332b16); }
.delivery.delivery[aria-pressed="true"] { background: color-mix(in srgb, var(--id) 16%, transparent); box-shadow: inset 2px 0 var(--id); }
.delivery::before, .story p[data-outcome]::before { content: ""; flex: none; width: 7px; height: 7px; border: 1.5px solid var(--tone); border-radius: 50%; box-sizing: border-box; background: var(--tone); }
.delivery::before { position: absolute; left: 12px; top: 8px; }
:is(.delivery, .story p):is([data-outcome="unmatched"], [data-outcome="false"], [data-outcome="skipped"], [data-outcome="removed"], [data-outcome="pending"], [data-outcome="cancelled"])::before { background: none; }
.delivery :is(.number, .duration, .source) { flex: none; color: var(--dim); font-size: 10.5px; }
.delivery :is(.class, .id, .verdict, .fields, .changes, .source) { overflow: hidden; text-overflow: ellipsis; }
.delivery .number { min-width: 4ch; }
.delivery .class { max-width: 32%; font-weight: 600; }
.delivery .id { max-width: 30%; }
.delivery .verdict { flex: 1 1 0; color: var(--tone); font: 12px/17px system-ui, sans-serif; }
.delivery .count { padding: 0 6px; border-radius: 8px; background: var(--rule); font-size: 10.5px; }
.delivery .details { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 7px; width: 100%; }
.delivery .fields { flex: 1 1 0; font-size: 11px; opacity: 0.85; }
.delivery .changes { order: 6; width: 100%; color: var(--condition); font-size: 11px; }
.delivery .source { max-width: 40%; }
.delivery .duration { min-width: 7ch; text-align: right; }
.delivery .details:has(.fields:empty) { display: contents; }
.delivery .fields:empty { flex-grow: 0; }

.explanation { flex-grow: 2; background: var(--raised); }
.explanation:focus-visible { outline-width: 1px; }
.top { flex: none; max-height: 45%; padding: 8px 8px 4px 12px; overflow: auto; }
.tools { float: right; display: flex; align-items: center; gap: 4px; height: 18px; margin-left: 8px; }
.copy, .redraw { padding: 0 6px; border-radius: 5px; color: var(--id); font-size: 11px; }
:is(.copy, .redraw):hover { background: var(--rule); }
.headline { font-weight: 600; overflow-wrap: anywhere; }
.stepper { color: var(--dim); font-size: 11px; white-space: nowrap; }
.icon, header .icon { width: 22px; height: 20px; padding: 0; border: 0; border-radius: 5px; background: none; color: var(--dim); font-size: 16px; line-height: 1; }
.icon:hover:enabled { background: var(--rule); }
.icon[aria-disabled="true"] { cursor: default; opacity: 0.3; }
.links { padding: 0 12px 4px; }
.links p { display: flex; flex-wrap: wrap; gap: 2px 6px; padding: 1px 0; }
.jump { max-width: 100%; padding: 0 6px; border-radius: 5px; background: color-mix(in srgb, var(--id) 12%, transparent); color: var(--id); font: 11px/18px var(--mono); text-align: left; overflow-wrap: anywhere; }
.jump:hover, .site:hover { text-decoration: underline; }
.publisher { padding: 0 12px 4px; overflow-wrap: anywhere; }
.site { color: var(--id); font: 11px/18px var(--mono); }
.data { margin: 2px 12px 8px; padding: 4px 8px; border: 1px solid var(--rule); border-radius: 6px; background: var(--back); font: 11.5px/18px var(--mono); }
.story .data { margin: 2px 0 4px 14px; }
.data summary { display: block; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; cursor: pointer; }
.data details > :not(summary) { margin-left: 12px; }
.data .leaf { padding-left: 12px; white-space: pre-wrap; overflow-wrap: anywhere; }
.data [open] > summary .preview { display: none; }
.data .key { color: var(--class); }
.data .string { color: var(--ran); }
.data .simple { color: var(--id); }
.story { padding: 0 12px 10px; }
.story .story { margin-left: 3px; padding: 0 0 0 11px; border-left: 1px solid var(--rule); }
.story p { display: flex; gap: 7px; min-width: 160px; padding: 1px 0; color: var(--dim); overflow-wrap: anywhere; }
.story p[data-outcome]::before { margin-top: 6px; }
.story p:is([data-outcome="ran"], [data-outcome="consumed"], [data-outcome="resolved"], [data-outcome="lost"]) { color: var(--text); }
.story p:is([data-outcome="threw"], [data-outcome="looped"], [data-outcome="rejected"], [data-outcome="pending"]) { color: var(--tone); }
.story p[data-outcome="changed"] { color: var(--tone); font: 11.5px/18px var(--mono); }
.story p[data-outcome="changed"]::before { display: none; }
.story p[data-outcome="lost"] { margin: 4px 0; padding: 5px 8px; border-radius: 6px; }

/* A page's rule for * reaches the host, so the host makes no box, and the dock inside it inherits nothing. */
:host(.floating) { display: contents; container-type: normal; }
.dock { all: initial; display: block; position: fixed; inset: auto 0 0; z-index: 2147483647; color-scheme: light dark; container-type: inline-size; }
.opener { position: absolute; right: 12px; bottom: 12px; padding: 5px 12px; border: 1px solid var(--rule); border-radius: 15px; background: var(--back); color: var(--class); font: 600 12px/18px system-ui, sans-serif; box-shadow: 0 2px 8px #0003; }
.drawer { position: relative; height: max(45vh, min(240px, 70vh)); min-height: 120px; max-height: calc(100vh - 48px); border-top: 1px solid var(--rule); box-shadow: 0 -4px 16px #0002; }
.drawer .panel { min-height: 0; }
.grip { position: absolute; inset: -4px 0 auto; z-index: 1; height: 8px; cursor: ns-resize; touch-action: none; user-select: none; }
.grip:hover { background: color-mix(in srgb, var(--id) 40%, transparent); }

@container (width >= 760px) {
  .panes { flex-direction: row; }
  .recent, .explanation { border-left: 1px solid var(--rule); }
  .recent { flex-grow: 2.1; }
  .explanation { flex-grow: 1.5; }
}
/* Measured on the list, which is a container of its own. A row has room for its fields beside its class. */
@container (width >= 540px) {
  .delivery:has(.changes:empty) { flex-wrap: nowrap; }
  .delivery .changes { padding-left: calc(4ch + 7px); }
  .delivery .details { display: contents; }
  .delivery .class { flex: none; }
  .delivery .details .fields { order: 1; flex-grow: 1; }
  .delivery .source { order: 2; max-width: 18%; }
  .delivery .id { order: 3; flex: 0 0 17%; margin-left: 6px; }
  .delivery .id::before { content: "at "; color: var(--dim); }
  .delivery .verdict { order: 4; flex: 0 0 26%; }
  .delivery .count { order: 2; }
  .delivery .duration { order: 5; }
}
/* Where a row is tight, its fields and its verdict get the room. The explanation says where an event came from. */
@container (540px <= width < 720px) {
  .delivery .duration, .panes:has(.explanation:not([hidden])) .delivery .source { display: none; }
  .delivery .id { flex-basis: 19%; }
  .delivery .verdict { flex-basis: 30%; }
}
/* A low drawer on a narrow page has no room for three panes. */
@container (width < 760px) {
  .drawer .panes:has(.explanation:not([hidden])) .hierarchy { display: none; }
  .explanation { flex-grow: 3.5; }
}
/* A phone held upright: the drawer is taller, and the filter shares a line only with Close. */
@container (width < 480px) {
  .drawer { height: 65vh; }
  header small { display: none; }
  .drawer header { display: grid; grid-template-columns: repeat(3, 1fr) auto; }
  .drawer header input { grid-column: 1 / 4; }
  .drawer header .icon { grid-area: 1 / 4; width: 30px; height: 26px; }
}
/* A phone held sideways has the width for two panes, but not the height. */
@media (height < 500px) {
  @container (480px <= width < 760px) {
    .drawer .panes { flex-direction: row; }
    .drawer :is(.recent, .explanation) { flex-grow: 1.5; border-left: 1px solid var(--rule); }
  }
}
@media (prefers-reduced-motion) {
  .line { transition: none; }
}
`;
