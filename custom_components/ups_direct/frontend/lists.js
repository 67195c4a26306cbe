/** @file The card's lists: alarms, parts and NUT clients. */

import { h, icon } from "./dom.js";
import { known, moreInfo, reading } from "./readings.js";

/** @import { Alarm, Part, View } from "./types.js" */

const ALARMS_IN_SIGHT = 4;
const SEVERITY_ICONS = { warning: "alert-circle-outline", major: "alert", critical: "alert-octagon" };

/** @param {View} view */
export function alarms({ situation, words }) {
  const active = situation?.alarms ?? [];
  const complete = situation?.alarms_complete;
  /** @param {Alarm} alarm */
  const row = ({ name, severity }) =>
    h(
      "li",
      { class: `row ${severity === "warning" ? "warn" : "bad"}` },
      icon(SEVERITY_ICONS[severity]),
      h("span", { class: "grow" }, name),
      h("span", { class: "tag" }, words.say(severity)),
    );
  // "1 more" would take as much room as the alarm.
  const inSight = active.length > ALARMS_IN_SIGHT ? ALARMS_IN_SIGHT - 1 : ALARMS_IN_SIGHT;
  const rest = active.slice(inSight);
  // What an unconfirmed UPS reads as "no alarms" may be another device's registers.
  const allClear = complete && situation.verified && !active.length;
  const inDoubt = !allClear && (!complete || !active.length);
  return h(
    "section",
    { "aria-label": words.say("alarms") },
    h("ul", {}, active.slice(0, inSight).map(row)),
    rest.length > 0 &&
      h(
        "details",
        {},
        h("summary", {}, words.say("more", { count: rest.length })),
        h("ul", {}, rest.map(row)),
      ),
    allClear && h("p", { class: "row good" }, icon("check-circle-outline"), words.say("no_alarms")),
    inDoubt &&
      h(
        "p",
        { class: "row unknown" },
        icon("help-circle-outline"),
        words.say(complete ? "alarms_unverified" : active.length ? "alarms_partial" : "alarms_unknown"),
      ),
  );
}

/** @param {View} view */
export function parts(view) {
  const { layout, words } = view;
  if (!layout.parts.length) return null;
  const tiles = layout.parts.map((part) => h("li", { key: part.id }, partTile(view, part)));
  return h("section", { "aria-label": words.say("parts") }, h("ul", { class: "parts" }, tiles));
}

/**
 * @param {View} view
 * @param {Part} part
 */
function partTile(view, part) {
  const worst = view.situation?.alarms.find((alarm) => alarm.part === part.id);
  const entityIds = part.state ? [part.state, ...part.readings] : part.readings;
  const isSilent = !entityIds.some((entityId) => known(view, entityId));
  const tone = worst ? (worst.severity === "warning" ? "warn" : "bad") : isSilent ? "unknown" : "plain";
  return h(
    "button",
    { class: `part ${tone}`, onclick: moreInfo(entityIds[0]) },
    h("span", { class: "muted" }, part.name),
    isSilent && h("strong", {}, view.words.say("unknown")),
    !isSilent && part.state && h("strong", {}, reading(view, part.state)),
    !isSilent &&
      h(
        "span",
        { class: "pair" },
        part.readings.map((entityId) => reading(view, entityId)),
      ),
    worst &&
      h("span", { class: "flag" }, icon(SEVERITY_ICONS[worst.severity]), view.words.say(worst.severity)),
  );
}

/** @param {View} view */
export function clients({ situation, words }) {
  if (!situation?.has_server) return null;
  const chips = situation.clients?.map(({ address, early }) =>
    h("li", { class: "chip" }, early ? words.say("early_client", { address }) : address),
  );
  return h(
    "section",
    { class: "row clients" },
    icon("lan"),
    h("h3", {}, words.say("clients")),
    chips?.length
      ? h("ul", {}, chips)
      : h("span", { class: "muted" }, words.say(chips ? "no_clients" : "unknown")),
  );
}
