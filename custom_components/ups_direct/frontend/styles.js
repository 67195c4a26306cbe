/** @file The cards' looks. Every colour comes from the theme; a tone's class sets `--tone`. */

export const STYLES = `
:host { display: block; --tone: var(--primary-color); --line: var(--divider-color); }
ha-card { overflow: hidden; overflow-wrap: anywhere; font-variant-numeric: tabular-nums; line-height: 1.4; }
.good { --tone: var(--success-color); }
.info { --tone: var(--info-color); }
.warn { --tone: var(--warning-color); }
.bad { --tone: var(--error-color); }
.unknown, .plain { --tone: var(--secondary-text-color); }

h2, h3, p, ul, ol { margin: 0; padding: 0; font: inherit; list-style: none; }
h3, strong { font-weight: 500; }
a { color: var(--primary-text-color); font-weight: 500; }
button { padding: 0; border: 0; background: none; color: inherit; font: inherit; text-align: inherit; cursor: pointer; }
:is(a, button, summary):focus-visible { outline: 2px solid var(--primary-color); outline-offset: 2px; }
ha-icon { display: inline-flex; flex: none; --mdc-icon-size: 20px; }
section { padding: 12px 16px; }
section + section { border-top: 1px solid var(--line); }
.muted, .detail, .remark { color: var(--secondary-text-color); }
.remark { display: block; font-size: 0.86em; }
.row { display: flex; align-items: center; gap: 10px; }
.row > ha-icon { color: var(--tone); }
li.row { padding: 3px 0; }
.grow { flex: 1; }
.pair { display: flex; flex-wrap: wrap; gap: 0 8px; }
.notice { padding: 16px; }
.caption { padding: 16px 16px 0; font-size: 1.15em; font-weight: 500; }
.unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }

.headline { display: grid; gap: 12px; padding: 16px; background: color-mix(in srgb, var(--tone) 13%, transparent); }
.headline.unknown { background: repeating-linear-gradient(135deg,
  color-mix(in srgb, var(--tone) 9%, transparent) 0 10px, color-mix(in srgb, var(--tone) 4%, transparent) 10px 20px); }
.headline :is(h2, .detail) { color: color-mix(in srgb, var(--primary-text-color) 75%, transparent); }
.lead { display: flex; align-items: center; gap: 14px; }
.lead h2 { font-weight: 500; }
.badge { display: grid; flex: none; place-items: center; width: 48px; height: 48px; border-radius: 50%;
  background: var(--tone); color: var(--card-background-color); }
.warn > .lead > .badge { color: #212121; }
.badge ha-icon { --mdc-icon-size: 28px; }
.title { font-size: 1.43em; font-weight: 500; line-height: 1.25; }
.title span { display: inline-block; white-space: pre-wrap; }
.charge { display: flex; align-items: center; gap: 10px; }
.bar { flex: 1; height: 8px; overflow: hidden; border-radius: 4px;
  background: color-mix(in srgb, var(--primary-text-color) 12%, transparent); }
.bar > div { height: 100%; border-radius: 4px; background: var(--tone); }
.bar.empty { height: 6px; border: 1px dashed var(--secondary-text-color); background: none; }
.plan { display: flex; gap: 8px; }
.plan .detail { display: block; }
.countdown { border-block: 1px solid var(--tone); background: color-mix(in srgb, var(--tone) 16%, transparent); }
.countdown strong { font-size: 1.15em; }

.path { position: relative; display: grid; grid-template-columns: 100%; max-width: 520px; margin: 16px auto 12px;
  padding: 0; width: calc(100% - 20px); font-size: 12px; }
.path, .countdown + section { border-top: 0; }
.path > svg { position: absolute; width: 100%; height: 100%; }
.path svg { overflow: visible; }
.wire line { stroke: var(--secondary-text-color); stroke-width: 1.5; stroke-dasharray: 4 5; opacity: 0.55; }
.wire.unknown line { stroke-width: 2; stroke-dasharray: 0 6; stroke-linecap: round; }
.wire.live line { stroke: var(--tone); stroke-width: 3; stroke-dasharray: none; stroke-linecap: round; opacity: 1; }
.wire path { fill: var(--tone); }
.node { position: relative; left: var(--x); display: flex; flex-direction: column; align-items: center; grid-area: 1 / 1;
  place-self: start; transform: translateX(-50%); white-space: nowrap; }
.disc { position: relative; display: grid; place-items: center; box-sizing: border-box; width: 40px; height: 40px;
  border: 1.5px solid var(--line); border-radius: 50%; background: var(--card-background-color);
  color: var(--secondary-text-color); }
.disc ha-icon { --mdc-icon-size: 22px; }
.live > .disc { border: 3px solid var(--tone); color: var(--primary-text-color); }
.dead > .disc { border: 2px dashed var(--error-color); color: var(--error-color); }
.mark { position: absolute; top: -6px; right: -6px; width: 16px; border-radius: 50%; font-weight: 700; line-height: 16px;
  background: var(--secondary-text-color); color: var(--card-background-color); text-align: center; }
.label { margin-top: 2px; font-weight: 500; }
.bypass_node .label { position: absolute; top: 24px; left: 44px; }
.note { color: var(--secondary-text-color); }
.dead .note { color: var(--error-color); font-weight: 700; }
.node .pair { flex-wrap: nowrap; }
.value { border-radius: 4px; line-height: 18px; }

.tag, .chip { padding: 1px 8px; border-radius: 10px; font-size: 0.86em; }
.tag { flex: none; background: color-mix(in srgb, var(--tone) 20%, transparent); font-weight: 500; }
summary { padding: 6px 0 6px 6px; color: var(--secondary-text-color); cursor: pointer; }
.parts { display: grid; grid-template-columns: repeat(auto-fit, minmax(104px, 1fr)); gap: 6px; }
.part { display: flex; flex-direction: column; box-sizing: border-box; width: 100%; height: 100%; padding: 6px 8px;
  border: 1px solid var(--line); border-radius: 8px; font-size: 12px; }
.part strong { font-size: 14px; }
.part.unknown { border-style: dashed; border-color: var(--secondary-text-color); }
.part:is(.warn, .bad) { border-color: var(--tone); background: color-mix(in srgb, var(--tone) 12%, transparent); }
.flag { display: flex; align-items: center; gap: 4px; font-weight: 500; }
.flag ha-icon { color: var(--tone); --mdc-icon-size: 14px; }
.clients { --tone: var(--secondary-text-color); }
.clients h3 { flex: none; font-weight: inherit; }
.clients ul { display: flex; flex-wrap: wrap; gap: 4px; }
.chip { border: 1px solid var(--line); }

.actions { display: grid; grid-template-columns: repeat(auto-fill, minmax(150px, 1fr)); gap: 8px; }
.action { display: inline-flex; flex: none; align-items: center; justify-content: center; gap: 6px; min-height: 40px;
  padding: 0 16px; border: 1px solid var(--line); border-radius: 20px; font-weight: 500; }
.actions .action { padding: 0 8px; }
.action.wide { grid-column: 1 / -1; }
.action ha-icon { color: var(--tone); --mdc-icon-size: 18px; }
.action:hover { background: color-mix(in srgb, var(--tone) 12%, transparent); }
.action.filled { border: 0; background: color-mix(in srgb, var(--tone) 80%, black); color: white; }
.action[aria-disabled] { opacity: 0.5; cursor: progress; }
.failure { padding: 4px 0 8px; }

dialog { box-sizing: border-box; width: min(440px, 100vw - 32px); max-width: none; padding: 24px; border: 0;
  border-radius: var(--ha-dialog-border-radius, 24px); background: var(--card-background-color);
  color: var(--primary-text-color); box-shadow: 0 0 0 1px var(--line); }
dialog::backdrop { background: rgb(0 0 0 / 50%); }
dialog > * + * { margin-top: 12px; }
dialog h2 { outline: 0; font-size: 1.43em; font-weight: 500; line-height: 1.25; }
footer { display: flex; flex-wrap: wrap; justify-content: end; gap: 8px; margin-top: 20px; }
.warnings li { align-items: start; margin-top: 6px; padding: 8px 10px; border-radius: 8px;
  background: color-mix(in srgb, var(--tone) 14%, transparent); }
.timeline li { position: relative; display: grid; margin-left: 5px; padding: 0 0 14px 18px; }
.timeline li::before { content: ""; position: absolute; top: 5px; left: -5px; width: 10px; height: 10px;
  border-radius: 50%; background: var(--tone); }
.timeline li:not(:last-child)::after { content: ""; position: absolute; top: 18px; bottom: -2px; left: -1px;
  border-left: 2px solid var(--line); }

.log { padding-block: 6px; }
.log .action { width: 100%; margin: 6px 0 10px; }
table { width: 100%; border-collapse: collapse; overflow-wrap: normal; }
th { color: var(--secondary-text-color); font-size: 0.86em; font-weight: 500; }
th, td { padding: 8px 0 8px 10px; text-align: end; vertical-align: baseline; }
td { border-top: 1px solid var(--line); }
td + td { white-space: nowrap; }
:is(th, td):first-child { padding-left: 0; text-align: start; }
.facts:not(:has(button)) { display: none; }
.facts > button { width: 100%; min-height: 32px; }
.facts strong { gap: 6px; }
.trend svg { display: block; width: 100%; height: 80px; margin: 8px 0 4px; border-bottom: 1px solid var(--line); }
.trend polyline { fill: none; stroke: var(--tone); stroke-width: 2; vector-effect: non-scaling-stroke; }
.trend .area { fill: var(--tone); stroke: none; opacity: 0.12; }
.ends { display: flex; justify-content: space-between; }
.ends > :last-child { text-align: end; }
`;
