/** @file What the three cards share: their configuration, their subscription, and when they are drawn. */

import { h, icon, redraw } from "./dom.js";
import { Feed } from "./feed.js";
import { STYLES } from "./styles.js";
import { Wording } from "./wording.js";

/** @import { Child, Drawn } from "./dom.js" */
/** @import { CardConfig, Hass, Layout, View } from "./types.js" */

// Modules and the NUT server are devices of the integration too, but only a UPS has one of these.
const UPS_ONLY = [{ domain: "event" }, { domain: "binary_sensor", device_class: "connectivity" }];

export class BaseCard extends HTMLElement {
  /**
   * What `hide` can leave out.
   * @type {("path" | "alarms" | "parts" | "clients" | "controls")[]}
   */
  static sections = [];

  /** @type {CardConfig} */
  config = {};
  /** @type {Hass | undefined} */
  #hass;
  /** @type {Feed | undefined} */
  #feed;
  #feedIsFor = "";
  /** @type {Drawn[]} */
  #drawn = [];
  #root = this.attachShadow({ mode: "open" });
  /** @type {number | undefined} */
  #ticker;
  #drawIsDue = false;

  /** @param {Hass} hass */
  static async getStubConfig(hass) {
    /** @type {Layout[]} */
    const upses = await hass.callWS({ type: "ups_direct/list" });
    return upses.length ? { device_id: upses[0].device_id } : {};
  }

  /** Home Assistant builds the visual editor from this. */
  static getConfigForm() {
    const words = Wording.ofPage();
    const options = this.sections.map((value) => ({ value, label: words.say(value) }));
    const device = { filter: { integration: "ups_direct" }, entity: UPS_ONLY };
    return {
      schema: [
        { name: "device_id", required: true, selector: { device } },
        { name: "name", selector: { text: {} } },
        ...(options.length
          ? [{ name: "hide", selector: { select: { multiple: true, mode: "list", options } } }]
          : []),
      ],
      /** @param {{name: "device_id" | "name" | "hide"}} field */
      computeLabel: ({ name }) => words.say(`field_${name}`),
    };
  }

  /** @param {CardConfig} config */
  setConfig(config) {
    const words = Wording.ofPage();
    for (const option of /** @type {const} */ (["device_id", "name"])) {
      if (typeof (config[option] ?? "") !== "string") throw new Error(words.say("not_text", { option }));
    }
    /** @type {string[]} */
    const sections = /** @type {typeof BaseCard} */ (this.constructor).sections;
    const hide = config.hide ?? [];
    if (sections.length && !(Array.isArray(hide) && hide.every((section) => sections.includes(section)))) {
      throw new Error(words.say("bad_hide", { sections: sections.join(", ") }));
    }
    this.config = config;
    this.#follow();
    this.update();
  }

  /** @param {Hass} hass */
  set hass(hass) {
    const before = this.#hass;
    this.#hass = hass;
    this.#follow();
    // This is set for each change of any state in the house.
    const isOurs = (/** @type {string | undefined} */ id) => id && before?.states[id] !== hass.states[id];
    const looksDiffer = before?.locale !== hass.locale || before.formatEntityState !== hass.formatEntityState;
    if (looksDiffer || this.#entityIds().some(isOurs)) this.update();
  }

  connectedCallback() {
    this.#follow();
    this.update();
    this.#ticker = setInterval(() => {
      const situation = this.#feed?.known.situation;
      const protection = this.#hass?.states[this.#feed?.known.layout?.entities.protection ?? ""];
      if (situation?.outage_since || situation?.shutdown_at || protection?.attributes.next_step_at)
        this.update();
    }, 1000);
  }

  disconnectedCallback() {
    clearInterval(this.#ticker);
    this.#follow();
    this.#root.querySelector("dialog")?.close();
  }

  getCardSize() {
    return 4;
  }

  getGridOptions() {
    return { columns: 12, min_columns: 9 };
  }

  /** Draw again, once for all that changes at the same moment. */
  update = () => {
    if (this.#drawIsDue) return;
    this.#drawIsDue = true;
    queueMicrotask(() => {
      this.#drawIsDue = false;
      if (this.#hass) this.#draw(this.#hass);
    });
  };

  /**
   * @abstract
   * @param {View} view
   * @returns {Child[]}
   */
  content(view) {
    return [view.layout.name];
  }

  #entityIds() {
    const layout = this.#feed?.known.layout;
    if (!layout) return [];
    const ofParts = layout.parts.flatMap((part) => [part.state ?? undefined, ...part.readings]);
    return [...Object.values(layout.entities), ...layout.outlets, ...layout.health, ...ofParts];
  }

  #follow() {
    const [hass, deviceId] = [this.#hass, this.config.device_id];
    const wanted = hass && deviceId && this.isConnected ? `${deviceId} ${hass.locale.language}` : "";
    if (wanted === this.#feedIsFor) return;
    this.#feedIsFor = wanted;
    this.#feed?.close();
    this.#feed =
      wanted && hass && deviceId
        ? new Feed(hass.connection, deviceId, hass.locale.language, this.update)
        : undefined;
  }

  /** @param {Hass} hass */
  #draw(hass) {
    const words = Wording.of(hass);
    const feed = this.#feed;
    const { layout, situation = null, outages = null } = feed?.known ?? {};
    const obstacle = !this.config.device_id
      ? "choose_ups"
      : (feed?.refusal ?? (feed?.offline ? "offline" : "waiting"));
    const content =
      feed && layout && !feed.refusal
        ? this.content({ hass, words, layout, situation, outages, offline: feed.offline, now: feed.now })
        : [h("p", { class: "row unknown notice" }, icon("help-circle-outline"), words.say(obstacle))];
    const drawn = [h("style", {}, STYLES), h("ha-card", {}, content)];
    redraw(this.#root, this.#drawn, drawn);
    this.#drawn = drawn;
    const dialog = this.#root.querySelector("dialog");
    if (dialog && !shown.has(dialog) && this.isConnected) {
      shown.add(dialog);
      dialog.showModal();
    }
  }
}

/** A dialog's `close` event comes late, and a redraw before it must not open the dialog again. */
const shown = new WeakSet();
