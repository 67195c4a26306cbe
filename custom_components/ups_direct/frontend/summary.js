/** @file Sums a UPS up in words. */

/** @import { View } from "./types.js" */
/** @import { TextKey } from "./wording.js" */
/** @typedef {"good" | "info" | "warn" | "bad" | "unknown"} Tone */
/** @typedef {{tone: Tone, icon: string, title: string, detail: string}} Summary */

/**
 * @param {Pick<View, "words" | "situation" | "offline" | "now">} view
 * @returns {Summary}
 */
export function summarise({ words, situation, offline, now }) {
  /** @type {(tone: Tone, icon: string, title: TextKey, detail?: TextKey) => Summary} */
  const plain = (tone, icon, title, detail) => ({
    tone,
    icon,
    title: words.say(title),
    detail: detail ? words.say(detail) : "",
  });
  if (offline) return plain("unknown", "cloud-off-outline", "offline", "offline_detail");
  if (!situation) return plain("unknown", "eye-off-outline", "not_loaded", "not_loaded_detail");

  const { connected, status, outage_since: since, battery_runtime: runtime } = situation;
  const elapsed = since && words.duration((now - Date.parse(since)) / 1000);
  const left = runtime === null ? null : words.duration(runtime * 60);
  if (connected && !situation.verified)
    return plain("warn", "help-rhombus-outline", "unverified", "unverified_detail");
  if (!connected || !status) {
    const blind = connected
      ? plain("unknown", "help", "status_unknown", "status_unknown_detail")
      : connected === null
        ? plain("unknown", "lan-pending", "connecting")
        : plain("unknown", "lan-disconnect", "no_contact", "no_contact_detail");
    return elapsed
      ? { ...blind, tone: "bad", detail: words.say("lost_in_outage", { time: elapsed }) }
      : blind;
  }

  switch (status) {
    case "on_battery": {
      /** @param {string} lead */
      const withTimeLeft = (lead) =>
        left ? words.say("time_left", { lead, time: left }) : words.say("time_left_unknown", { lead });
      const lasting = elapsed ? words.say("on_battery_for", { time: elapsed }) : words.say("on_battery");
      if (situation.low_battery) {
        return {
          tone: "bad",
          icon: "battery-alert",
          title: withTimeLeft(words.say("battery_low")),
          detail: lasting,
        };
      }
      const detail = words.say(situation.mains_ok ? "mains_unused" : "mains_failed");
      return { tone: "warn", icon: "battery-arrow-down", title: withTimeLeft(lasting), detail };
    }
    case "battery_test":
      return plain("info", "battery-sync", status, "by_choice");
    case "grid_support":
      return plain("info", "transmission-tower-import", status, "by_choice");
    case "bypass":
      return plain("warn", "shield-off-outline", status, "unprotected");
    case "off":
      if (situation.fed_by_peers) return plain("warn", "power-plug-off", status, "off_with_peers");
      return plain(
        "bad",
        "power-plug-off",
        status,
        situation.mains_ok === false ? "off_in_outage" : "off_detail",
      );
    default: {
      if (situation.battery_state === "absent")
        return plain("warn", "battery-off", "no_battery", "unprotected");
      const detail = left ? words.say("would_last", { time: left }) : "";
      // With a serious alarm it must not look healthy at a glance.
      if (situation.alarms.some((alarm) => alarm.severity !== "warning")) {
        return { ...plain("warn", "alert", "with_alarms"), detail };
      }
      return { ...plain("good", status === "eco" ? "leaf" : "power-plug", status), detail };
    }
  }
}
