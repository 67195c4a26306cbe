/** @file Texts, numbers and times as this user wants them. */

import { TEXTS } from "./texts.js";

/** @import { Hass } from "./types.js" */
/** @typedef {keyof typeof TEXTS} TextKey */

/**
 * A locale that writes numbers in each of the ways that a user's profile offers.
 * @type {Record<string, string | undefined>}
 */
const NUMBER_LOCALES = {
  comma_decimal: "en-US",
  decimal_comma: "de",
  space_comma: "fr",
  quote_decimal: "de-CH",
};

/** @type {[TextKey, number][]} */
const UNITS = [
  ["days", 86400],
  ["hours", 3600],
  ["minutes", 60],
  ["seconds", 1],
];

export class Wording {
  /**
   * @param {Hass["locale"]} locale
   * @param {string} [serverZone]
   */
  constructor(locale, serverZone) {
    this.locale = locale;
    this.timeZone = locale.time_zone === "server" ? serverZone : undefined;
  }

  /** @param {Hass} hass */
  static of(hass) {
    return new Wording(hass.locale, hass.config.time_zone);
  }

  /** For where Home Assistant hands over no `hass`. */
  static ofPage() {
    return new Wording({ language: document.documentElement.lang || "en" });
  }

  /**
   * @param {TextKey} key
   * @param {Record<string, string | number>} [blanks]
   */
  say(key, blanks = {}) {
    const text = TEXTS[key][this.locale.language.startsWith("zh") ? 1 : 0];
    return text.replace(/\{(\w+)\}/g, (_, name) => String(blanks[name]));
  }

  /**
   * Rounded down, so that it never promises more time than there is.
   * @param {number} seconds
   */
  duration(seconds) {
    const whole = Math.max(Math.floor(seconds), 0);
    const index = UNITS.findIndex(([, size]) => Math.max(whole, 1) >= size);
    const [[unit, size], smaller] = [UNITS[index], UNITS[index + 1]];
    const rest = size > 60 ? Math.floor((whole % size) / smaller[1]) : 0;
    const first = this.say(unit, { count: Math.floor(whole / size) });
    const text = rest ? `${first} ${this.say(smaller[0], { count: rest })}` : first;
    return text.replaceAll(" ", "\u00a0");
  }

  /**
   * @param {number} value
   * @param {number} [digits]
   */
  number(value, digits = 0) {
    const format = this.locale.number_format ?? "language";
    const locale = format === "system" ? undefined : (NUMBER_LOCALES[format] ?? this.locale.language);
    return value.toLocaleString(locale, {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
      useGrouping: format !== "none",
    });
  }

  /** @param {number} value */
  percent(value) {
    return `${this.number(value)}%`;
  }

  /** @param {string | number} when */
  date(when) {
    const date = new Date(when);
    return date.toLocaleDateString(this.locale.language, {
      year: date.getFullYear() === new Date().getFullYear() ? undefined : "numeric",
      month: "short",
      day: "numeric",
      timeZone: this.timeZone,
    });
  }

  /** @param {string} when */
  dateTime(when) {
    const format = this.locale.time_format;
    const time = new Date(when).toLocaleTimeString(format === "system" ? undefined : this.locale.language, {
      hour: "numeric",
      minute: "2-digit",
      hourCycle: format === "12" ? "h12" : format === "24" ? "h23" : undefined,
      timeZone: this.timeZone,
    });
    return `${this.date(when)} ${time.replaceAll(" ", "\u00a0")}`;
  }
}
