/** @file Which commands make sense now, and what each must say before it is sent. */

import { known } from "./readings.js";

/** @import { View } from "./types.js" */

const ICONS = {
  start: "power",
  start_battery_test: "battery-sync",
  stop_battery_test: "stop-circle-outline",
  mute_beeper: "volume-off",
  pause: "pause",
  resume: "play",
  outlet_on: "power-socket",
  outlet_off: "power-socket",
  shutdown: "power-plug-off",
};

/**
 * @typedef {object} Command
 * @property {keyof typeof ICONS} key
 * @property {string} id Tells apart the commands of several outlet groups.
 * @property {string} icon
 * @property {string} entityId
 * @property {string} service Of the entity's domain.
 * @property {string} outlet The name of the outlet group, if it is about one.
 * @property {boolean} dangerous
 */

/**
 * @param {View} view
 * @returns {Command[]}
 */
export function commandsOf(view) {
  const { hass, layout, situation } = view;
  if (!situation?.verified) return [];
  const { connected, status } = situation;

  /** @type {(key: Command["key"], entityId: string, service: string, outlet?: string) => Command} */
  const command = (key, entityId, service, outlet = "") => {
    const dangerous = key === "shutdown" || key === "outlet_off";
    return { key, id: `${key} ${entityId}`, icon: ICONS[key], entityId, service, outlet, dangerous };
  };
  /** @type {(key: Command["key"], applies: boolean | null) => Command[]} */
  const button = (key, applies) => {
    const entityId = layout.controls[key];
    return entityId && applies ? [command(key, entityId, "press")] : [];
  };
  /** @type {(entityId: string | undefined, on: Command["key"], off: Command["key"]) => Command[]} */
  const toggle = (entityId, on, off) => {
    const entity = known(view, entityId);
    if (!entity) return [];
    const [key, service] = entity.state === "on" ? [off, "turn_off"] : [on, "turn_on"];
    return [command(key, entity.entity_id, service, hass.formatEntityName(entity, { type: "entity" }))];
  };
  return [
    ...button("start", status === "off" || status === "bypass"),
    ...button("start_battery_test", status === "online" || status === "eco"),
    ...button("stop_battery_test", status === "battery_test"),
    ...button("mute_beeper", status === "on_battery" || situation.alarms.length > 0),
    ...toggle(layout.controls.pause_protection, "pause", "resume"),
    ...layout.outlets.flatMap((entityId) => toggle(entityId, "outlet_on", "outlet_off")),
    ...button("shutdown", connected && status !== "off" && secondsToShutdown(view) === null),
  ];
}

/**
 * Null unless one is pending.
 * @param {View} view
 */
export function secondsToShutdown({ situation, now }) {
  const seconds = situation?.shutdown_at ? (Date.parse(situation.shutdown_at) - now) / 1000 : 0;
  return seconds > 0 ? Math.floor(seconds) : null;
}

/**
 * What will lose power, as paragraphs.
 * @param {View} view
 * @param {Command} command
 */
export function effectsOf({ layout, situation, words }, { key, outlet }) {
  const effects = [words.say(`${key}_effect`, { outlet })];
  if (key === "shutdown") {
    const addresses = situation?.clients?.map((client) => client.address) ?? [];
    if (addresses.length) effects.push(words.say("shutdown_clients", { clients: addresses.join(", ") }));
    if (!layout.shutdown_waits) effects.push(words.say("shutdown_may_not_wait"));
    else if (layout.controls.cancel_shutdown) effects.push(words.say("shutdown_waits"));
  }
  return effects;
}
