/** @file What the card says and offers in each situation. */

import assert from "node:assert/strict";
import { test } from "node:test";

import { commandsOf, effectsOf } from "../../custom_components/ups_direct/frontend/commands.js";
import { flowOf } from "../../custom_components/ups_direct/frontend/flow.js";
import { summarise } from "../../custom_components/ups_direct/frontend/summary.js";
import { TEXTS } from "../../custom_components/ups_direct/frontend/texts.js";
import { atFullCharge } from "../../custom_components/ups_direct/frontend/trend.js";
import { Wording } from "../../custom_components/ups_direct/frontend/wording.js";

const NOW = Date.parse("2026-12-01T12:04:30Z");
const HEALTHY = {
  connected: true,
  verified: true,
  status: "online",
  mains_ok: true,
  fed_by_peers: false,
  low_battery: false,
  outage_since: null,
  battery_charge: 100,
  battery_runtime: 26.8,
  battery_state: "idle",
  alarms: [],
  clients: [],
  shutdown_at: null,
};
const OUTAGE = { status: "on_battery", mains_ok: false, outage_since: "2026-12-01T12:00:00Z" };
const SILENT = { connected: false, status: null, mains_ok: null, battery_runtime: null };
const BUTTONS = ["start", "shutdown", "start_battery_test", "stop_battery_test"];

const english = new Wording({ language: "en" });
const plain = (text) => text.replaceAll("\u00a0", " ");
const view = (changes, more) => ({
  words: english,
  situation: changes && { ...HEALTHY, ...changes },
  layout: { outlets: [], controls: Object.fromEntries(BUTTONS.map((key) => [key, `button.${key}`])) },
  hass: { states: {} },
  now: NOW,
  ...more,
});

for (const [changes, tone, title] of [
  [{}, "good", "On mains"],
  [{ alarms: [{ severity: "critical" }] }, "warn", "On mains, but needs attention"],
  [{ battery_state: "absent" }, "warn", "On mains, with no battery"],
  [OUTAGE, "warn", "On battery for 4 min, 26 min left"],
  [{ ...OUTAGE, battery_runtime: null }, "warn", "On battery for 4 min, time left unknown"],
  [{ ...OUTAGE, battery_runtime: 0, low_battery: true }, "bad", "Battery low, 0 s left"],
  [{ status: "battery_test", low_battery: true }, "info", "Testing the battery"],
  [{ status: "off" }, "bad", "Output off"],
  [{ status: "off", fed_by_peers: true }, "warn", "Output off"],
  [{ status: null }, "unknown", "Status unknown"],
  [{ status: null, verified: false }, "warn", "Readings not confirmed"],
  [SILENT, "unknown", "No contact with the UPS"],
  [{ ...OUTAGE, ...SILENT }, "bad", "No contact with the UPS"],
  [{ ...SILENT, connected: null }, "unknown", "Connecting to the UPS"],
  [null, "unknown", "Not being watched"],
]) {
  test(`headline of ${JSON.stringify(changes)}`, () => {
    const summary = summarise(view(changes));
    assert.deepEqual([summary.tone, plain(summary.title)], [tone, title]);
  });
}

test("what was last seen counts for nothing once Home Assistant is away", () => {
  assert.equal(summarise(view({}, { offline: true })).title, "No contact with Home Assistant");
});

test("power takes the route that the UPS has", () => {
  const route = (status, hasBypass) => flowOf({ ...HEALTHY, status }, hasBypass).route;
  assert.deepEqual(route("online", true), ["mains", "rectifier", "inverter", "load"]);
  assert.deepEqual(route("online", false), ["mains", "load"]);
  assert.deepEqual(route("eco", true), ["mains", "bypass_node", "load"]);
  assert.deepEqual(route("on_battery", false), ["battery", "inverter", "load"]);
  assert.deepEqual(route("off", true), []);
  assert.equal(route(null, true), null);
});

test("a battery state that lags an outage is not drawn as charging", () => {
  const charging = (changes) =>
    flowOf({ ...HEALTHY, battery_state: "float_charging", ...changes }, true).charging;
  assert.deepEqual([{}, OUTAGE, SILENT, { battery_state: "discharging" }].map(charging), [
    true,
    false,
    false,
    false,
  ]);
});

test("charging is in doubt where the UPS does not say", () => {
  assert.equal(flowOf({ ...HEALTHY, battery_state: null }, false).charging, null);
});

test("only commands that make sense are offered", () => {
  const offered = (changes) => commandsOf(view(changes)).map(({ key }) => key);
  assert.deepEqual(offered({}), ["start_battery_test", "shutdown"]);
  assert.deepEqual(offered(OUTAGE), ["shutdown"]);
  assert.deepEqual(offered({ status: "off" }), ["start"]);
  assert.deepEqual(offered({ shutdown_at: "2026-12-01T12:05:00Z" }), ["start_battery_test"]);
  assert.deepEqual(offered(SILENT), []);
  assert.deepEqual(offered({ verified: false }), []);
});

test("a shutdown names its clients, and promises time only where there is some", () => {
  const said = (waits) =>
    effectsOf(
      view(
        { clients: [{ address: "nas" }] },
        { layout: { shutdown_waits: waits, controls: { cancel_shutdown: "button.cancel" } } },
      ),
      {
        key: "shutdown",
      },
    ).join(" ");
  assert.match(said(true), /will lose power.*: nas\..*at least a minute/);
  assert.match(said(false), /may be none/);
});

test("each outlet group has a command of its own, unless its state is unknown", () => {
  const states = Object.fromEntries(
    ["on", "off", "unavailable"].map((state) => [state, { entity_id: state, state }]),
  );
  const hass = { states, formatEntityName: ({ state }) => `Group ${state}` };
  const shown = view({}, { hass, layout: { controls: {}, outlets: Object.keys(states) } });
  const commands = commandsOf(shown);
  assert.deepEqual(
    commands.map(({ service, dangerous }) => [service, dangerous]),
    [
      ["turn_off", true],
      ["turn_on", false],
    ],
  );
  assert.match(effectsOf(shown, commands[0])[0], /Group on will lose power/);
});

test("durations are rounded down", () => {
  const said = [-3, 59.9, 60, 3599, 3600, 3725, 90000].map((seconds) => plain(english.duration(seconds)));
  assert.deepEqual(said, ["0 s", "59 s", "1 min", "59 min", "1 h", "1 h 2 min", "1 d 1 h"]);
});

test("numbers and times follow the profile", () => {
  const locale = { language: "en", number_format: "decimal_comma", time_format: "24", time_zone: "server" };
  const words = new Wording(locale, "Asia/Shanghai");
  assert.equal(words.number(1234.5, 1), "1.234,5");
  assert.equal(words.dateTime("2020-03-04T12:05:00Z"), "Mar 4, 2020 20:05");
});

test("a name that looks like a blank stays as it is", () => {
  assert.equal(english.say("start_ask", { name: "{name} $&" }), "Start {name} $&?");
});

test("both languages have the same blanks", () => {
  const blanks = (text) => text.match(/\{\w+\}/g)?.sort();
  for (const [key, [en, zh]] of Object.entries(TEXTS)) {
    assert.deepEqual(blanks(zh), blanks(en), key);
    assert.doesNotMatch(en, /\p{Script=Han}/u, key);
  }
});

test("the trend leaves out days with a discharge, and days without a runtime", () => {
  const runtimes = [30, 12, null, 29, 28].map((mean, start) => ({ start, mean }));
  const charges = [100, 40, 100, 98].map((min, start) => ({ start, min }));
  assert.deepEqual(atFullCharge(runtimes, charges), [
    { day: 0, minutes: 30 },
    { day: 3, minutes: 29 },
  ]);
});
