/** @file Entities' states, in the user's units, and never a number where there is none. */

import { h } from "./dom.js";

/** @import { Entity, View } from "./types.js" */

/**
 * The entity, if it has a value that can be believed.
 * @param {View} view
 * @param {string | null | undefined} entityId
 * @returns {Entity | undefined}
 */
export function known(view, entityId) {
  const entity = entityId && !view.offline ? view.hass.states[entityId] : undefined;
  return entity && entity.state !== "unknown" && entity.state !== "unavailable" ? entity : undefined;
}

/**
 * A dash, which a screen reader calls unknown.
 * @param {View} view
 */
export function dash(view) {
  const label = view.words.say("unknown");
  return h("span", { class: "muted", role: "img", "aria-label": label, title: label }, "—");
}

/**
 * @param {View} view
 * @param {string} entityId
 */
export function reading(view, entityId) {
  const entity = known(view, entityId);
  return entity ? h("span", {}, view.hass.formatEntityState(entity)) : dash(view);
}

/**
 * A click handler that opens the entity's history.
 * @param {string} entityId
 * @returns {(event: Event) => void}
 */
export function moreInfo(entityId) {
  return (event) =>
    event.target?.dispatchEvent(
      new CustomEvent("hass-more-info", { detail: { entityId }, bubbles: true, composed: true }),
    );
}
