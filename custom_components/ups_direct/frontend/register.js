/** @file Defines the elements, and lists them in the card picker and under Add dashboard. */

import { BatteryCard } from "./battery-card.js";
import { OutagesCard } from "./outages-card.js";
import { DashboardStrategy } from "./strategy.js";
import { UpsCard } from "./ups-card.js";
import { Wording } from "./wording.js";

/** @import { TextKey } from "./wording.js" */

const NAME = "UPS Direct";

/** @type {[string, CustomElementConstructor, TextKey | null, TextKey][]} */
const CARDS = [
  ["ups-direct-card", UpsCard, null, "card_description"],
  ["ups-direct-outages-card", OutagesCard, "outages", "outages_description"],
  ["ups-direct-battery-card", BatteryCard, "health", "health_description"],
];
const STRATEGY = "ll-strategy-dashboard-ups-direct";

const lists = /** @type {Window & {customCards?: object[], customStrategies?: object[]}} */ (window);

// A page that stays open through an upgrade is given the new release too, and keeps the one that it has.
if (!customElements.get(STRATEGY)) {
  // The texts are getters, because the user's language is not known yet.
  for (const [type, card, subject, description] of CARDS) {
    customElements.define(type, card);
    (lists.customCards ??= []).push({
      type,
      preview: true,
      get name() {
        return subject ? `${NAME}: ${Wording.ofPage().say(subject)}` : NAME;
      },
      get description() {
        return Wording.ofPage().say(description);
      },
    });
  }
  customElements.define(STRATEGY, DashboardStrategy);
  (lists.customStrategies ??= []).push({
    type: "ups-direct",
    strategyType: "dashboard",
    name: NAME,
    get description() {
      return Wording.ofPage().say("dashboard_description");
    },
  });
}
