/** @file The runtime at full charge, day by day, from Home Assistant's long-term statistics. */

import { h } from "./dom.js";

/** @import { Hass } from "./types.js" */
/** @import { Wording } from "./wording.js" */
/** @typedef {{day: number, minutes: number}} Point */
/** @typedef {{start: number, mean?: number | null, min?: number | null}} Statistic */

// Some UPSes float a little under 100 %.
const FULL = 95;
const TWO_YEARS = 2 * 365 * 86400 * 1000;

/**
 * @param {Hass} hass
 * @param {string} runtimeId
 * @param {string} chargeId
 */
export async function fetchTrend(hass, runtimeId, chargeId) {
  /** @type {Record<string, Statistic[] | undefined>} */
  const found = await hass.callWS({
    type: "recorder/statistics_during_period",
    start_time: new Date(Date.now() - TWO_YEARS).toISOString(),
    statistic_ids: [runtimeId, chargeId],
    period: "day",
    types: ["mean", "min"],
    units: { duration: "min" },
  });
  return atFullCharge(found[runtimeId] ?? [], found[chargeId] ?? []);
}

/**
 * A day with an outage or a deep test would pass for a weaker battery, so it is left out.
 * @param {Statistic[]} runtimes
 * @param {Statistic[]} charges
 * @returns {Point[]}
 */
export function atFullCharge(runtimes, charges) {
  const fullDays = new Set(charges.filter(({ min }) => min != null && min >= FULL).map(({ start }) => start));
  return runtimes.flatMap(({ start, mean }) =>
    mean && fullDays.has(start) ? [{ day: start, minutes: mean }] : [],
  );
}

/**
 * The scale starts at zero, so that noise does not look like decline.
 * @param {Wording} words
 * @param {Point[]} points At least two.
 */
export function trendChart(words, points) {
  const [first, last] = [points[0], points[points.length - 1]];
  const top = Math.max(...points.map(({ minutes }) => minutes)) * 1.1;
  const line = points
    .map(
      ({ day, minutes }) =>
        `${((day - first.day) / (last.day - first.day)) * 100},${100 - (minutes / top) * 100}`,
    )
    .join(" ");
  const ends = {
    first: words.duration(first.minutes * 60),
    from: words.date(first.day),
    last: words.duration(last.minutes * 60),
    to: words.date(last.day),
  };
  /** @type {(value: string, date: string) => import("./dom.js").Shape} */
  const end = (value, date) => h("div", {}, h("strong", {}, value), h("div", { class: "muted" }, date));
  return h(
    "div",
    { class: "trend", role: "img", "aria-label": words.say("trend_summary", ends) },
    h(
      "svg",
      { viewBox: "0 0 100 100", preserveAspectRatio: "none" },
      h("polyline", { class: "area", points: `0,100 ${line} 100,100` }),
      h("polyline", { points: line }),
    ),
    h("div", { class: "ends" }, end(ends.first, ends.from), end(ends.last, ends.to)),
  );
}
