/** @file Works out where power flows. */

/** @import { Situation } from "./types.js" */
/** @typedef {"mains" | "rectifier" | "inverter" | "battery" | "bypass_node" | "load"} Stop */

/**
 * @typedef {object} Flow
 * @property {Stop[] | null} route From the source to the load. Empty if nothing feeds it, null if not known.
 * @property {boolean | null} charging Null if the UPS does not say.
 * @property {boolean} mainsInDoubt Mains may or may not be sharing the load with the battery.
 */

/**
 * @param {Situation | null} situation
 * @param {boolean} hasBypass Without one, the UPS keeps its load on mains until that fails.
 * @returns {Flow}
 */
export function flowOf(situation, hasBypass) {
  const route = routeOf(situation, hasBypass);
  const charges = ["charging", "float_charging", "boost_charging"].includes(situation?.battery_state ?? "");
  const mayCharge = route !== null && route[0] !== "battery" && situation?.mains_ok !== false;
  return {
    route,
    charging: mayCharge && (situation?.battery_state ? charges : null),
    mainsInDoubt: route?.[0] === "battery" && situation?.mains_ok === true,
  };
}

/**
 * @param {Situation | null} situation
 * @param {boolean} hasBypass
 * @returns {Stop[] | null}
 */
function routeOf(situation, hasBypass) {
  switch (situation?.status) {
    case "online":
      return hasBypass ? ["mains", "rectifier", "inverter", "load"] : ["mains", "load"];
    case "eco":
    case "bypass":
      return hasBypass ? ["mains", "bypass_node", "load"] : ["mains", "load"];
    case "on_battery":
    case "battery_test":
    case "grid_support":
      return ["battery", "inverter", "load"];
    case "off":
      return [];
    default:
      return null;
  }
}
