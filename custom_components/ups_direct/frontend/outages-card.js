/** @file `custom:ups-direct-outages-card`: the outage log as a table. */

import { BaseCard } from "./base-card.js";
import { h, icon } from "./dom.js";
import { dash } from "./readings.js";

/** @import { Outage, View } from "./types.js" */

const ROWS_IN_SIGHT = 5;
const COLUMNS = /** @type {const} */ (["began", "lasted", "lowest_charge", "energy"]);
const REMARKS = /** @type {const} */ (["output_lost", "battery_low", "partly_unobserved"]);

export class OutagesCard extends BaseCard {
  #showsAll = false;

  /**
   * @override
   * @param {View} view
   */
  content(view) {
    const { outages, situation, words } = view;
    const title = this.config.name && h("h2", { class: "caption" }, this.config.name);
    const since = situation?.outage_since;
    if (!outages) {
      return [
        title,
        h("p", { class: "row unknown notice" }, icon("help-circle-outline"), words.say("log_unknown")),
      ];
    }
    if (!outages.length && !since) {
      return [title, h("p", { class: "row notice" }, icon("transmission-tower"), words.say("no_outages"))];
    }
    const toggle = () => {
      this.#showsAll = !this.#showsAll;
      this.update();
    };
    const label = this.#showsAll ? words.say("show_fewer") : words.say("show_all", { count: outages.length });
    const table = h(
      "table",
      { "aria-label": words.say("outages") },
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          COLUMNS.map((column) => h("th", { scope: "col" }, words.say(column))),
        ),
      ),
      h(
        "tbody",
        {},
        since && ongoingRow(view, since),
        outages.slice(0, this.#showsAll ? undefined : ROWS_IN_SIGHT).map((outage) => row(view, outage)),
      ),
    );
    const more = outages.length > ROWS_IN_SIGHT && h("button", { class: "action", onclick: toggle }, label);
    return [title, h("section", { class: "log" }, table, more)];
  }
}

/**
 * @param {View} view
 * @param {string} since
 */
function ongoingRow(view, since) {
  const { words, now } = view;
  return h(
    "tr",
    {},
    h("td", {}, words.dateTime(since), h("span", { class: "remark" }, words.say("ongoing"))),
    h("td", {}, words.duration((now - Date.parse(since)) / 1000)),
    h("td", {}, dash(view)),
    h("td", {}, dash(view)),
  );
}

/**
 * @param {View} view
 * @param {Outage} outage
 */
function row(view, outage) {
  const { words } = view;
  const remarks = REMARKS.filter((key) => outage[key]).map((key) =>
    h("span", { class: "remark" }, words.say(key)),
  );
  return h(
    "tr",
    {},
    h("td", {}, words.dateTime(outage.start), remarks),
    h("td", {}, words.duration(Math.max(Math.round(outage.duration), 1))),
    h("td", {}, outage.lowest_charge === null ? dash(view) : words.percent(outage.lowest_charge)),
    h("td", {}, outage.energy === null ? dash(view) : energy(view, outage.energy)),
  );
}

/**
 * @param {View} view
 * @param {number} kilowattHours
 */
function energy({ words }, kilowattHours) {
  return kilowattHours < 1
    ? `${words.number(kilowattHours * 1000)} Wh`
    : `${words.number(kilowattHours, 1)} kWh`;
}
