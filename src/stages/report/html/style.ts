export const STYLE = `
:root {
  --page: #faf9f6; --card: #fff; --ink: #1d2230; --muted: #5d6475; --line: #e2e0da; --code: #f2f1ec;
  --link: #3346b8; --good: #13714a; --open: #8a5a00; --bad: #b3261e; --add: #e0f4e7; --del: #fce8e6;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #11141c; --card: #191d28; --ink: #e5e7ee; --muted: #9ba3b5; --line: #2c3242; --code: #202533;
    --link: #9db0ff; --good: #5fd39a; --open: #eab656; --bad: #ff938a; --add: #15352a; --del: #3f2126;
  }
}
* { box-sizing: border-box; }
body { overflow-anchor: none; margin: 0; padding: 1.5rem clamp(1rem, 3vw, 2rem) 3rem; background: var(--page); color: var(--ink);
  font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: break-word; }
#overview, #live, footer, #detail:not(:has(.columns)) { max-width: 60rem; margin-inline: auto; }
#detail { max-width: 110rem; margin-inline: auto; }
h1 { margin: 1rem 0 .75rem; font-size: clamp(1.25rem, 5vw, 2rem); line-height: 1.15; letter-spacing: -.02em; }
#view h1 { font-size: clamp(1.25rem, 4vw, 1.7rem); outline: 0; }
h2 { margin: 2.25rem 0 .75rem; font-size: 1.2rem; }
h3 { margin: 0; font-size: 1.05rem; }
h2.label { margin: 1.5rem 0 .25rem; }
h4 { margin: 1rem 0 0; }
h5 { margin: .5rem 0 0; font-size: .9rem; }
p, ul { margin: .5rem 0; }
ul { padding-left: 1.2rem; }
li { margin: .3rem 0; }
a { color: var(--link); text-underline-offset: .15em; }
:focus-visible { outline: 2px solid var(--link); outline-offset: 2px; }
code, pre { font: .85em/1.5 var(--mono); }
code { padding: .1em .3em; border-radius: 4px; background: var(--code); }
pre { margin: .6rem 0; padding: .6rem .8rem; max-height: 32rem; overflow: auto; border-radius: 6px;
  background: var(--code); white-space: pre-wrap; tab-size: 4; }
.diff span { display: block; margin-inline: -.8rem; padding-inline: .8rem; }
.add { background: var(--add); } .del { background: var(--del); } .hunk { color: var(--muted); } .file { font-weight: 700; }
.trace pre { margin: 0; border-radius: 0; } .trace summary { padding-inline: .8rem; font: .8rem/1.5 var(--mono); }
blockquote { margin: .75rem 0; padding: .1rem 1rem; max-width: 60rem; border-left: 3px solid var(--line); }
summary { padding: .45rem 0; cursor: pointer; }
footer { margin-top: 2rem; }
.prose { white-space: pre-wrap; }
.muted, figcaption, footer, th { color: var(--muted); }
.links a { margin-left: .4rem; white-space: nowrap; }
.kept { --tone: var(--good); } .open, .warning { --tone: var(--open); } .bad { --tone: var(--bad); }
.rejected, .retired, .refused { --tone: var(--muted); } .plain { --tone: var(--link); }
.badge { display: inline-block; min-width: 6em; padding: 0 .5em; text-align: center; border: 1px solid; border-radius: 1em; color: var(--tone); font-size: .75rem;
  font-weight: 600; white-space: nowrap; vertical-align: .1em; }
.notice { margin: .75rem 0; padding: .55rem .9rem; border-left: 4px solid var(--tone); border-radius: 4px;
  background: color-mix(in srgb, var(--tone) 10%, var(--page)); }
.card, figure, .attempt, #live { margin-block: .75rem; padding: .9rem 1.1rem; border: 1px solid var(--line);
  border-radius: 10px; background: var(--card); }
.command { display: flex; margin: .5rem 0; gap: .75rem; align-items: center; padding: .5rem .5rem .5rem .9rem; border-radius: 8px; background: var(--code); }
.command code { flex: 1; min-width: 0; padding: 0; white-space: pre-wrap; font-size: .9rem; }
button { flex: none; padding: .45rem .9rem; border: 1px solid var(--line); border-radius: 6px; background: var(--card);
  color: inherit; font: inherit; cursor: pointer; }
.table { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: .92rem; }
th, td { padding: .4rem .6rem .4rem 0; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
th { font-size: .8rem; vertical-align: bottom; }
td:first-child { min-width: min(11rem, 40vw); overflow-wrap: anywhere; }
.n { width: 5.5rem; padding: .4rem 0 .4rem .7rem; text-align: right; font-variant-numeric: tabular-nums; }
td.n { white-space: nowrap; } .n + :not(.n) { padding-left: 1.5rem; }
figure { margin-inline: 0; }
figcaption { margin-top: .4rem; font-size: .85rem; }
svg { display: block; width: 100%; overflow: visible; }
svg text { fill: var(--muted); font-size: 12px; text-anchor: middle; }
.grid { stroke: var(--line); } .zero { stroke: var(--muted); }
.row { display: grid; grid-template: "name plot" / minmax(0, 2fr) minmax(0, 3fr); column-gap: 1.25rem;
  align-items: center; color: inherit; font-size: .92rem; text-decoration: none; }
a.row:hover { background: var(--code); }
.row .name { grid-area: name; }
.row svg { grid-area: plot; height: 2.1rem; min-height: 100%; } .axis svg { height: 1.3rem; }
.span { stroke: var(--tone); stroke-width: 3; stroke-linecap: round; }
.effects circle { fill: var(--tone); stroke: var(--card); stroke-width: 1.5; }
.scores > svg { width: calc(100% - 1.5rem); height: 13rem; margin: .5rem 0 1.4rem 1.5rem; }
.scores .tick { text-anchor: end; } .scores .none { fill: var(--bad); }
.race { --tone: var(--link); } .race svg { height: 20rem; } .race .span { stroke-width: 1.5; opacity: .6; } .race circle { fill: var(--tone); }
.scores circle { fill: var(--link); opacity: .55; }
.scores polyline { fill: none; stroke: var(--ink); stroke-width: 2; stroke-linejoin: round; vector-effect: non-scaling-stroke; }
line.keep { stroke: var(--good); stroke-width: 2; } line.rise { stroke: var(--open); stroke-width: 2; stroke-dasharray: 4 4; }
.key { display: inline-block; margin-right: .9rem; }
.key::before { content: ""; display: inline-block; width: 1rem; margin-right: .35rem; border-top: 2px solid var(--ink); vertical-align: middle; }
.key.dot::before { width: 0; border: 4px solid var(--link); border-radius: 50%; }
.key.keep::before { border-color: var(--good); } .key.rise::before { border-top: 2px dashed var(--open); }
.columns { display: grid; grid-auto-flow: column; grid-auto-columns: minmax(0, 1fr); gap: 0 1.25rem; align-items: start; }
.columns h2 { margin-top: 1rem; }
.real { position: sticky; top: 0; } .real pre { max-height: 85vh; }
.attempt { padding-block: .2rem; font-size: .92rem; } .attempt pre { font-size: .8rem; } .real pre { font-size: .8rem; }
#live { margin-top: 0; margin-bottom: 1.5rem; } #live pre { margin-bottom: 0; padding: 0; background: none; } #live p { margin: 0; }
@media (max-width: 56rem) { .columns { grid-auto-flow: row; } .real { position: static; } }
@media (max-width: 44rem) {
  .row { grid-template: "name" "plot" / minmax(0, 1fr); padding-top: .4rem; }
  .row svg { height: 1.4rem; }
  .card, figure, .attempt { padding-inline: .8rem; }
}
@media print { button, nav { display: none; } pre { max-height: none; } }
`;
