/** @file `custom:ups-direct-card`. */

import { BaseCard } from "./base-card.js";
import { Controls } from "./controls.js";
import { headline } from "./headline.js";
import { alarms, clients, parts } from "./lists.js";
import { powerPath } from "./power-path.js";

/** @import { View } from "./types.js" */

export class UpsCard extends BaseCard {
  /**
   * @override
   * @type {typeof BaseCard.sections}
   */
  static sections = ["path", "alarms", "parts", "clients", "controls"];

  #controls = new Controls(this.update);

  /** @override */
  getCardSize() {
    return this.config.hide?.includes("path") ? 5 : 10;
  }

  /**
   * @override
   * @param {View} view
   */
  content(view) {
    const name = this.config.name || view.layout.name;
    const shows = (/** @type {string} */ section) => !this.config.hide?.includes(section);
    return [
      headline(view, name),
      this.#controls.countdown(view),
      shows("path") && powerPath(view),
      shows("alarms") && alarms(view),
      shows("parts") && parts(view),
      shows("clients") && clients(view),
      shows("controls") && this.#controls.buttons(view),
      // The name that the UPS has everywhere, since a card's own can be anything.
      this.#controls.dialog(view, view.layout.name),
    ];
  }
}
