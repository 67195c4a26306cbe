/** @file The dashboard strategy `custom:ups-direct`. Home Assistant runs it again when a registry changes. */

import { Wording } from "./wording.js";

/** @import { Hass, Layout } from "./types.js" */

const ICON = "mdi:power-plug-battery";
const ATTEMPTS = 100;
const RETRY_AFTER = 3000;
const GRAPHS = [
  ["load", "battery_charge"],
  ["input_voltage_l1", "input_voltage_l2", "input_voltage_l3"],
];

export class DashboardStrategy extends HTMLElement {
  static noEditor = true;
  static registryDependencies = ["entities", "devices", "language"];

  static getCreateSuggestions() {
    return { title: "UPS", icon: ICON };
  }

  /**
   * @param {{hours_to_show?: number}} config
   * @param {Hass} hass
   */
  static async generate(config, hass) {
    const words = Wording.of(hass);
    const upses = await listUpses(hass);
    if (!upses.length) return { views: [emptyView(words, hass)] };
    const views = upses.map((ups) => upsView(words, ups, config.hours_to_show ?? 24));
    return { views: upses.length > 1 ? [overview(words, upses), ...views] : views };
  }
}

/**
 * A page that stays open reconnects before the integration has loaded, and a failure would stay on it.
 * @param {Hass} hass
 * @param {number} [attemptsLeft]
 * @returns {Promise<Layout[]>}
 */
async function listUpses(hass, attemptsLeft = ATTEMPTS) {
  try {
    return await hass.callWS({ type: "ups_direct/list", language: hass.locale.language });
  } catch (error) {
    if (attemptsLeft <= 1) throw error;
    await new Promise((resolve) => setTimeout(resolve, RETRY_AFTER));
    return listUpses(hass, attemptsLeft - 1);
  }
}

/** @param {...object} cards */
const section = (...cards) => ({ type: "grid", cards });

/** @type {(text: string, icon: string, more?: object) => object} */
const heading = (text, icon, more) => ({ type: "heading", heading: text, icon, ...more });

/** @param {string} entity */
const named = (entity) => ({ entity, name: { type: "entity" } });

/**
 * The id outlasts a rename, and so do bookmarks.
 * @param {Layout} ups
 */
const pathOf = (ups) => `ups-${ups.device_id}`;

/**
 * @param {Wording} words
 * @param {Layout} ups
 * @param {number} hours Of history.
 */
function upsView(words, ups, hours) {
  const { device_id, entities, settings } = ups;
  const graphs = GRAPHS.map((keys) => keys.flatMap((key) => entities[key] ?? []))
    .filter((entityIds) => entityIds.length)
    .map((entityIds) => ({ type: "history-graph", hours_to_show: hours, entities: entityIds.map(named) }));
  const sections = [
    section(heading(words.say("now"), ICON), { type: "custom:ups-direct-card", device_id }),
    graphs.length > 0 && section(heading(words.say("history"), "mdi:chart-line"), ...graphs),
    section(
      heading(words.say("outages"), "mdi:transmission-tower-off"),
      { type: "custom:ups-direct-outages-card", device_id },
      heading(words.say("health"), "mdi:battery-heart-variant"),
      { type: "custom:ups-direct-battery-card", device_id },
      ...(settings.length ? [heading(words.say("settings"), "mdi:cog")] : []),
      // A tile opens a dialog in which to choose, so a stray tap changes nothing.
      ...settings.map((entity) => ({
        type: "tile",
        ...named(entity),
        icon_tap_action: { action: "more-info" },
        grid_options: { columns: 12 },
      })),
    ),
  ];
  return {
    title: ups.name,
    path: pathOf(ups),
    type: "sections",
    max_columns: 3,
    sections: sections.filter(Boolean),
  };
}

/**
 * @param {Wording} words
 * @param {Layout[]} upses
 */
function overview(words, upses) {
  const dashboard = location.pathname.split("/")[1];
  const sections = upses.map((ups) =>
    section(
      { type: "custom:ups-direct-card", device_id: ups.device_id, hide: ["path", "parts", "controls"] },
      heading(words.say("details"), "mdi:chart-line", {
        heading_style: "subtitle",
        tap_action: { action: "navigate", navigation_path: `/${dashboard}/${pathOf(ups)}` },
      }),
    ),
  );
  return { title: words.say("all"), path: "all", type: "sections", max_columns: 3, sections };
}

/**
 * @param {Wording} words
 * @param {Hass} hass
 */
function emptyView(words, hass) {
  const link = `[${words.say("add_ups")}](/config/integrations/dashboard/add?domain=ups_direct)`;
  const paragraphs = [
    `## ${words.say("no_ups")}`,
    words.say("no_ups_detail"),
    hass.user?.is_admin ? link : "",
  ];
  return {
    title: "UPS",
    type: "sections",
    sections: [section({ type: "markdown", content: paragraphs.join("\n\n") })],
  };
}
