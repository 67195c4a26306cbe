/** @file The top of the card: are we on battery, how long is left, and what happens next. */

import { h, icon } from "./dom.js";
import { dash, known } from "./readings.js";
import { summarise } from "./summary.js";

/** @import { Child } from "./dom.js" */
/** @import { View } from "./types.js" */

/**
 * @param {View} view
 * @param {string} name
 */
export function headline(view, name) {
  const { situation, words } = view;
  const summary = summarise(view);
  const canVerify = situation && !situation.verified && view.hass.user?.is_admin;
  return h(
    "header",
    { class: `headline ${summary.tone}` },
    h(
      "div",
      { class: "lead" },
      h("div", { class: "badge" }, icon(summary.icon)),
      h(
        "div",
        {},
        h("h2", {}, name),
        h("p", { class: "title" }, clauses(summary.title)),
        summary.detail && h("p", { class: "detail" }, summary.detail),
        canVerify && h("a", { href: "/config/repairs" }, words.say("open_repairs")),
      ),
    ),
    charge(view),
    plan(view),
    // The title counts seconds, which a screen reader would keep reading out.
    h("p", { class: "unseen", role: "status" }, announcement(view)),
  );
}

/**
 * So that a line breaks after the comma, and not inside "26 min left".
 * @param {string} title
 */
function clauses(title) {
  return (title.match(/[^,，]+(, |，)?/g) ?? []).map((clause) => h("span", {}, clause));
}

/** @param {View} view */
function announcement(view) {
  const { situation, words } = view;
  if (situation?.status !== "on_battery") return summarise(view).title;
  return words.say(situation.low_battery ? "battery_low" : "on_battery");
}

/** @param {View} view */
function charge(view) {
  const value = view.situation?.battery_charge ?? null;
  const label = view.words.say("charge");
  const meter = { role: "meter", "aria-label": label, "aria-valuenow": value };
  return h(
    "div",
    { class: "charge" },
    h("span", { class: "detail" }, label),
    value === null
      ? h("div", { class: "bar empty", key: "unknown" })
      : h("div", { class: "bar", ...meter }, h("div", { style: `width: ${value}%` })),
    h("strong", {}, value === null ? dash(view) : view.words.percent(value)),
  );
}

/** @param {View} view */
function plan(view) {
  const { hass, layout, situation, words } = view;
  /** @type {(name: string, ...content: Child[]) => Child} */
  const line = (name, ...content) => h("p", { class: "plan" }, icon(name), h("span", {}, content));
  if (!situation?.verified) return null;
  if (!situation.has_plan) {
    const add = h("a", { href: "/config/integrations/integration/ups_direct" }, words.say("add_plan"));
    return line("shield-outline", words.say("no_plan"), " ", hass.user?.is_admin && add);
  }
  const protection = known(view, layout.entities.protection);
  if (!protection) return null;
  if (protection.state === "paused") return line("shield-off", h("strong", {}, words.say("paused")));

  const { next_step: next, next_step_at: due, rehearsal } = protection.attributes;
  const stage = words.say(rehearsal ? "rehearsing" : "protection", {
    stage: hass.formatEntityState(protection),
  });
  if (!next)
    return line(protection.state === "ready" ? "shield-check-outline" : "shield-alert-outline", stage);
  const step = hass.formatEntityAttributeValue(protection, "next_step");
  const seconds = typeof due === "string" ? (Date.parse(due) - view.now) / 1000 : 0;
  const text =
    seconds >= 1
      ? words.say("next_step_in", { step, time: words.duration(seconds) })
      : words.say("next_step", { step });
  const addsNothing = protection.state === "on_battery" && !rehearsal;
  return line(
    "timeline-clock-outline",
    h("strong", {}, text),
    !addsNothing && h("span", { class: "detail" }, stage),
  );
}
