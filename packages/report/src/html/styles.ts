const light = `color-scheme: light; --page: #f4f5f7; --card: #fff; --inset: #f6f7f9; --line: #d9dde3; --text: #1b2028;
  --muted: #59626f; --link: #0b5cc4; --chosen: #dceaff; --bad: #bd1f2d; --bad-fill: #fdebec; --busy: #8a5200;
  --busy-fill: #fff1d0; --good: #17693a; --good-fill: #e0f4e6; --idle-fill: #eaecf0;`;
const dark = `color-scheme: dark; --page: #101318; --card: #191d24; --inset: #13171d; --line: #303743; --text: #e3e7ed;
  --muted: #9aa4b2; --link: #7db4ff; --chosen: #1f3555; --bad: #ff8a8f; --bad-fill: #3b1d22; --busy: #f3c05c;
  --busy-fill: #3a2e14; --good: #72d396; --good-fill: #16301f; --idle-fill: #262c36;`;

const base = `
:root { ${light} --mono: 12.5px/1.5 ui-monospace, SFMono-Regular, Menlo, Consolas, monospace; }
@media (prefers-color-scheme: dark) { :root:not([data-theme=light]) { ${dark} } }
:root[data-theme=dark] { ${dark} }
* { box-sizing: border-box; }
html { scroll-padding-top: 52px; }
body { margin: 0; background: var(--page); color: var(--text); font: 14px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
main { max-width: 1500px; margin: 0 auto; padding: 16px 20px 48px; }
nav { position: sticky; top: 0; z-index: 2; display: flex; gap: 18px; align-items: center; padding: 7px 20px;
  background: var(--card); border-bottom: 1px solid var(--line); overflow-x: auto; white-space: nowrap; }
nav a { color: var(--muted); text-decoration: none; }
nav a:hover { color: var(--text); }
nav button { margin-left: auto; }
a { color: var(--link); }
:focus-visible { outline: 2px solid var(--link); outline-offset: -1px; }
button, input, select { font: inherit; color: inherit; background: var(--inset); border: 1px solid var(--line);
  border-radius: 6px; padding: 3px 10px; }
button, summary { cursor: pointer; }
h1 { margin: 4px 0 8px; font-size: 19px; line-height: 1.35; font-weight: 600; }
h2 { margin: 22px 0 8px; font-size: 16px; }
h3 { margin: 0 0 8px; font-size: 14px; }
p { margin: 6px 0; }
ul, ol { margin: 6px 0; padding-left: 22px; }
li + li { margin-top: 4px; }
pre, code, .mono { font: var(--mono); }
pre { margin: 0; white-space: pre-wrap; }
table { width: 100%; border-collapse: collapse; }
th { text-align: left; color: var(--muted); font-weight: 400; }
th, td { padding: 4px 14px 4px 0; border-bottom: 1px solid var(--line); }
tr:last-child td { border-bottom: 0; }
.muted { color: var(--muted); font-weight: 400; }
.card { background: var(--card); border: 1px solid var(--line); border-radius: 8px; padding: 12px 16px; min-width: 0; }
.card + .card { margin-top: 10px; }
details[open] > summary { margin-bottom: 8px; }
.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(380px, 100%), 1fr)); gap: 10px 20px; }
.columns > .card { margin: 0; }
.facts { display: grid; grid-template-columns: fit-content(35%) minmax(0, 1fr); gap: 3px 14px; margin: 0;
  align-content: start; align-items: baseline; }
.facts dt { color: var(--muted); }
.facts dd { margin: 0; }
.badge { padding: 1px 8px; border-radius: 10px; font: 12px/1.5 system-ui, sans-serif; white-space: nowrap;
  color: var(--muted); background: var(--idle-fill); }
.badge.complete, .badge.done { color: var(--good); background: var(--good-fill); }
.badge.in-flight, .badge.unknown, .badge.maybe-complete, .badge.warning { color: var(--busy); background: var(--busy-fill); }
.badge.error { color: var(--bad); background: var(--bad-fill); }
.swatch { display: inline-block; flex: none; width: 10px; height: 10px; margin-right: 5px; border-radius: 3px;
  box-shadow: 0 0 0 1px var(--muted); }
.bar { display: flex; height: 10px; min-width: 60px; border-radius: 5px; overflow: hidden; background: var(--idle-fill); }
.bar .complete { background: var(--good); }
.bar .in-flight { background: var(--busy); min-width: 4px; }
.bar .unknown { background: repeating-linear-gradient(135deg, var(--busy) 0 3px, transparent 3px 7px); }
.bar .share { background: var(--link); }
.scroll { overflow: auto; }
[hidden] { display: none !important; }`;

const sections = `
.verdict { border-left: 5px solid var(--good); }
.verdict .kind { margin: 0; color: var(--good); font-weight: 700; letter-spacing: .05em; text-transform: uppercase; }
.verdict.failure { border-left-color: var(--bad); }
.verdict.failure .kind, .culprit { color: var(--bad); }
.verdict + .columns { margin-top: 10px; }
.culprit { font-weight: 700; font-size: 14px; }
.submission { border-top: 1px solid var(--line); padding: 6px 0; }
.run { display: grid; grid-template-columns: minmax(0, 2fr) 100px minmax(0, 3fr) minmax(0, 2fr); gap: 12px;
  align-items: center; padding: 2px 0; }
.run > :first-child, .operation { padding-left: 16px; }
.run.secondary > :first-child { padding-left: 36px; }
.run .badge { justify-self: start; }
.graph { display: block; margin: 8px auto; font: var(--mono); font-size: 12px; }
.graph text { fill: var(--text); text-anchor: middle; dominant-baseline: central; }
.graph .note { fill: var(--muted); }
.graph > .note { paint-order: stroke; stroke: var(--card); stroke-width: 7; stroke-linejoin: round; }
.graph rect { fill: var(--inset); stroke: var(--muted); }
.graph .edge { fill: none; stroke: var(--muted); stroke-width: 1.5; }
.graph marker path { fill: var(--muted); }
.graph .root rect { fill: var(--bad-fill); stroke: var(--bad); stroke-width: 2; }
.map td:not(:first-child) { white-space: nowrap; }
.map td:first-child { min-width: 160px; }
.map .track { position: relative; width: 38%; min-width: 200px; }
.track i { position: absolute; top: 25%; height: 50%; min-width: 3px; border-radius: 3px; background: var(--muted); }
.evidence .track i { background: var(--link); }
.track i.freed { background: none; border: 2px dashed var(--muted); }
.evidence .track i.freed { background: none; border-color: var(--link); }
.map tr:last-child .track i.fault { height: 100%; }
.map .track i.fault { top: 0; height: calc(100% + 1px); border-radius: 0; background: var(--bad); opacity: .65; }
.source { position: relative; max-height: 440px; overflow: auto; padding: 6px 0; background: var(--inset);
  border-radius: 6px; counter-reset: line; white-space: pre; }
.source span { display: block; min-width: max-content; }
.source span::before { counter-increment: line; content: counter(line); display: inline-block; width: 5ch;
  margin-right: 2ch; text-align: right; color: var(--muted); }
.source .loop { background: var(--busy-fill); box-shadow: inset 3px 0 var(--busy); }
.source .loop::after { content: '  ← loop'; color: var(--busy); }
.tally { display: grid; grid-template-columns: minmax(0, 1fr) 80px 6ch; gap: 10px; align-items: center; }
.tally > :last-child { text-align: right; }
.group > summary .bar { display: inline-flex; width: 120px; margin: 0 8px; }
.group > details { margin-top: 10px; }
.tallies { gap: 10px 48px; grid-template-columns: repeat(auto-fit, minmax(260px, 1fr)); margin-bottom: 12px; }`;

const explorer = `
.toolbar { display: flex; flex-wrap: wrap; gap: 10px; align-items: center; margin-bottom: 8px; }
.toolbar input { flex: 0 1 460px; background: var(--card); }
.explorer { display: grid; grid-template-columns: minmax(0, 6fr) minmax(0, 11fr) minmax(0, 7fr); gap: 10px; }
.explorer > .card { height: clamp(260px, calc(var(--rows) * 24px + 2px), min(72vh, 620px));
  margin: 0; overflow: auto; }
.explorer > .list { padding: 0; overflow-x: hidden; }
.list > div { position: relative; }
.row { position: absolute; left: 0; right: 0; height: 24px; display: flex; gap: 8px; align-items: center;
  padding: 0 8px; white-space: nowrap; cursor: default; }
.row > * { flex: none; }
.row > .fill { flex: 1; overflow: hidden; text-overflow: ellipsis; }
.row .id { min-width: 6ch; text-align: right; color: var(--muted); }
.row .twisty { width: 12px; color: var(--muted); cursor: pointer; }
.row .swatch { margin: 0; }
.row.work .name { font-weight: 700; }
.row.first { border-top: 1px solid var(--line); }
.row .buffer { max-width: 30%; overflow: hidden; text-overflow: ellipsis; color: var(--link); }
.row:hover { background: var(--inset); }
.row.suspect { background: var(--bad-fill); box-shadow: inset 3px 0 var(--bad); }
.row.suspect .name { color: var(--bad); }
.row[aria-selected=true] { background: var(--chosen); }
#details h4 { margin: 12px 0 4px; }
#details { font-size: 13px; }
@media (max-width: 1000px) {
  .explorer { grid-template-columns: minmax(0, 1fr); }
  .explorer > .card { max-height: 45vh; }
}
@media print { nav, .toolbar { display: none; } }`;

export const styles: string = base + sections + explorer;
