/** @file The picture of the power path. Wires that carry power are solid and have arrows; the rest are dashed. */

import { h, icon } from "./dom.js";
import { flowOf } from "./flow.js";
import { moreInfo, reading } from "./readings.js";

/** @import { Child } from "./dom.js" */
/** @import { Flow, Stop } from "./flow.js" */
/** @import { View } from "./types.js" */
/** @typedef {[number, number]} Point Across in percent, so that the text keeps its size, and down in pixels. */

const [TOP, MIDDLE, BOTTOM] = [20, 84, 164];
const [MAINS, RECTIFIER, BUS, INVERTER, LOAD] = [11, 37, 50, 63, 89];
const RADIUS = 20;

/** @type {Record<string, string | undefined>} */
const TONES = { on_battery: "warn", bypass: "warn", battery_test: "info", grid_support: "info" };

/** @param {View} view */
export function powerPath(view) {
  const { layout, situation, words } = view;
  const hasBypass = layout.has_bypass ?? true;
  const flow = flowOf(situation, hasBypass);
  const { route } = flow;
  const mainsFailed = situation?.mains_ok === false;
  const unpowered = route?.length === 0 && !situation?.fed_by_peers;

  /** @type {(stop: Stop, name: string, at: Point, note: Child, ...readings: Child[]) => Child} */
  const node = (stop, name, [x, y], note, ...readings) => {
    const isLive =
      route?.includes(stop) || (flow.charging && ["mains", "rectifier", "battery"].includes(stop));
    const isDead = (stop === "mains" && mainsFailed) || (stop === "load" && unpowered);
    const state = !route ? "unknown" : isDead ? "dead" : isLive ? "live" : "idle";
    return h(
      "div",
      { class: `node ${stop} ${state}`, style: `--x: ${x}%; margin-top: ${y - RADIUS}px` },
      h(
        "div",
        { class: "disc" },
        icon(name),
        !route && h("span", { class: "mark", "aria-hidden": "true" }, "?"),
      ),
      h("div", { class: "label" }, words.say(stop)),
      note && h("div", { class: "note" }, note),
      readings,
    );
  };
  /** @type {(key: string, prefix?: string) => Child} */
  const value = (key, prefix) => {
    const entityId = layout.entities[key];
    if (!entityId) return null;
    const entity = view.hass.states[entityId];
    const title = entity && view.hass.formatEntityName(entity, { type: "entity" });
    const phase = prefix && h("span", { class: "muted" }, `${prefix} `);
    return h(
      "button",
      { class: "value", title, onclick: moreInfo(entityId) },
      phase,
      reading(view, entityId),
    );
  };
  /** @param {string} side */
  const voltages = (side) => {
    const several = layout.entities[`${side}_voltage_l2`] ?? layout.entities[`${side}_voltage_l3`];
    return [1, 2, 3].map((phase) => value(`${side}_voltage_l${phase}`, several && `L${phase}`));
  };

  const absent = situation?.battery_state === "absent";
  const batteryNote = absent
    ? "absent"
    : route?.[0] === "battery"
      ? "discharging"
      : flow.charging && "charging";
  const batteryIcon = absent ? "battery-off-outline" : flow.charging ? "battery-charging" : "car-battery";
  return h(
    "section",
    {
      class: `path ${TONES[situation?.status ?? ""] ?? "good"}`,
      "aria-label": words.say("path"),
    },
    h("svg", { role: "img", "aria-label": describe(view, flow) }, wires(flow, hasBypass)),
    node(
      "mains",
      mainsFailed ? "transmission-tower-off" : "transmission-tower",
      [MAINS, MIDDLE],
      mainsFailed && words.say("failed"),
      ...voltages("input"),
      value("input_frequency"),
    ),
    hasBypass && node("bypass_node", "transit-skip", [BUS, TOP], null),
    node("rectifier", "current-dc", [RECTIFIER, MIDDLE], null),
    node(
      "battery",
      batteryIcon,
      [BUS, BOTTOM],
      batteryNote && words.say(batteryNote),
      h("div", { class: "pair" }, value("battery_voltage"), value("battery_temperature")),
    ),
    node("inverter", "current-ac", [INVERTER, MIDDLE], null),
    node(
      "load",
      unpowered ? "server-off" : "server",
      [LOAD, MIDDLE],
      unpowered && words.say("no_power"),
      // Readings lag the status by some seconds, and would show volts on a dead output.
      ...(unpowered ? [] : [value("load"), value("output_power"), ...voltages("output")]),
    ),
  );
}

/**
 * @param {View} view
 * @param {Flow} flow
 */
function describe({ words }, { route }) {
  if (!route) return words.say("flow_unknown");
  if (!route.length) return words.say("flows_nowhere");
  return words.say("flows", { route: route.map((stop) => words.say(stop)).join(" → ") });
}

/**
 * @param {Flow} flow
 * @param {boolean} hasBypass
 */
function wires({ route, charging, mainsInDoubt }, hasBypass) {
  /** @param {Stop} stop */
  const through = (stop) => route && route.includes(stop);
  const rectified = mainsInDoubt ? null : route && (through("rectifier") || charging);
  const around = route && route.length > 0 && !through("inverter");
  /** @type {Point[]} */
  const toBattery = [
    [BUS, MIDDLE],
    [BUS, BOTTOM],
  ];
  return [
    wire(
      around,
      [
        [MAINS, MIDDLE],
        [MAINS, TOP],
        [LOAD, TOP],
        [LOAD, MIDDLE],
      ],
      hasBypass
        ? [
            [30, TOP],
            [70, TOP],
          ]
        : [[BUS, TOP]],
    ),
    wire(
      rectified,
      [
        [MAINS, MIDDLE],
        [BUS, MIDDLE],
      ],
      [[(MAINS + RECTIFIER) / 2, MIDDLE]],
    ),
    wire(
      through("inverter"),
      [
        [BUS, MIDDLE],
        [LOAD, MIDDLE],
      ],
      [[(INVERTER + LOAD) / 2, MIDDLE]],
    ),
    charging
      ? wire(true, toBattery, [[BUS, 118]], 90)
      : wire(charging === null ? null : through("battery"), toBattery.reverse(), [[BUS, 118]], -90),
  ];
}

/**
 * @param {boolean | null} flows Null if that is not known.
 * @param {Point[]} points In the direction of the flow.
 * @param {Point[]} arrows
 * @param {number} [degrees] Clockwise from the right.
 */
function wire(flows, points, arrows, degrees = 0) {
  const lines = points.slice(1).map(([x, y], index) => {
    const [fromX, fromY] = points[index];
    return h("line", { x1: `${fromX}%`, y1: fromY, x2: `${x}%`, y2: y });
  });
  const heads = arrows.map(([x, y]) =>
    h("svg", { x: `${x}%`, y }, h("path", { d: "M-5 -6L7 0L-5 6Z", transform: `rotate(${degrees})` })),
  );
  return h(
    "svg",
    { class: `wire ${flows === null ? "unknown" : flows ? "live" : "idle"}` },
    lines,
    flows ? heads : [],
  );
}
