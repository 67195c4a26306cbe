/** @file `custom:ups-direct-battery-card`: the last test, what the UPS says of its battery, and the trend. */

import { BaseCard } from "./base-card.js";
import { h, icon } from "./dom.js";
import { dash, known, moreInfo, reading } from "./readings.js";
import { fetchTrend, trendChart } from "./trend.js";

/** @import { Child } from "./dom.js" */
/** @import { Point } from "./trend.js" */
/** @import { View } from "./types.js" */

const HOUR = 3600 * 1000;

/** @type {Record<string, [tone: string, icon: string] | undefined>} */
const RESULTS = { passed: ["good", "check-circle-outline"], failed: ["bad", "alert-octagon"] };

export class BatteryCard extends BaseCard {
  /**
   * Null if the statistics could not be read, and undefined until they are.
   * @type {Point[] | null | undefined}
   */
  #points;
  #fetchedFor = "";

  /**
   * @override
   * @param {View} view
   */
  content(view) {
    const { hass, layout, words } = view;
    this.#refresh(view);
    const own = layout.health.map((entityId) => {
      const entity = hass.states[entityId];
      return (
        entity && fact(entityId, hass.formatEntityName(entity, { type: "entity" }), reading(view, entityId))
      );
    });
    const points = this.#points;
    const hasTrend = points && points.length > 1;
    const note = hasTrend ? "trend_note" : points === null ? "trend_unknown" : "no_trend";
    return [
      this.config.name && h("h2", { class: "caption" }, this.config.name),
      h("section", { class: "facts" }, lastTest(view), own),
      h(
        "section",
        {},
        h("h3", {}, words.say("trend")),
        points !== undefined && h("p", { class: "muted" }, words.say(note)),
        hasTrend && trendChart(words, points),
      ),
    ];
  }

  /**
   * Statistics grow by the hour.
   * @param {View} view
   */
  async #refresh({ hass, layout, now, offline }) {
    const { battery_runtime: runtimeId, battery_charge: chargeId } = layout.entities;
    const wanted = `${runtimeId} ${chargeId} ${Math.floor(now / HOUR)}`;
    if (offline || wanted === this.#fetchedFor) return;
    this.#fetchedFor = wanted;
    const points =
      runtimeId && chargeId ? await fetchTrend(hass, runtimeId, chargeId).catch(() => null) : null;
    if (wanted !== this.#fetchedFor) return;
    this.#points = points;
    this.update();
  }
}

/** @param {View} view */
function lastTest(view) {
  const { hass, words } = view;
  const entityId = view.layout.entities.last_battery_test;
  if (!entityId) return null;
  const label = words.say("last_test");
  const test = known(view, entityId);
  if (!test) {
    const never = !view.offline && hass.states[entityId]?.state === "unknown";
    return fact(entityId, label, never ? h("span", { class: "muted" }, words.say("no_test")) : dash(view));
  }
  const [tone, name] = RESULTS[String(test.attributes.result)] ?? ["unknown", "help-circle-outline"];
  return fact(
    entityId,
    h("span", {}, label, h("span", { class: "remark" }, words.dateTime(test.state))),
    h("strong", { class: `row ${tone}` }, icon(name), hass.formatEntityAttributeValue(test, "result")),
  );
}

/**
 * @param {string} entityId
 * @param {Child} label
 * @param {Child} value
 */
function fact(entityId, label, value) {
  return h(
    "button",
    { class: "row", onclick: moreInfo(entityId) },
    h("span", { class: "grow" }, label),
    value,
  );
}
