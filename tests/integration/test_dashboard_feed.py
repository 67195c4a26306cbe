"""What the cards are told over the websocket."""

import asyncio
from unittest.mock import patch

import pytest
from homeassistant.auth.models import Group, User
from homeassistant.auth.permissions.models import PermissionLookup
from homeassistant.components import frontend, websocket_api
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from homeassistant.util.json import json_loads
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.ups_direct.const import DOMAIN
from custom_components.ups_direct.dashboard.serving import fingerprint
from tests.clock import until
from tests.integration.plans import add_plan
from tests.integration.test_unverified import add_anyway  # noqa: F401
from tests.nut.installed import add_server_fixture  # noqa: F401
from upslab.sim import create_ups

EVERYTHING = {"entities": True}


class Card:
    """A websocket connection without its socket, whose heartbeat would not last on the virtual clock."""

    opened = []  # noqa: RUF012

    def __init__(self, hass, policy=None):
        self.opened.append(self)
        lookup = PermissionLookup(er.async_get(hass), dr.async_get(hass))
        groups = [Group(name="Some", policy=policy)] if policy else []
        user = User(name="Someone", perm_lookup=lookup, is_owner=not policy, is_active=True, groups=groups)
        self.known, self.events, self.answer = {}, [], None
        self.connection = websocket_api.ActiveConnection(None, hass, self._receive, user, None, None)

    def _receive(self, message):
        message = message if isinstance(message, dict) else json_loads(message)
        if message["type"] == "event":
            self.events.append(message["event"])
            self.known |= message["event"]
        else:
            self.answer = message["result"] if message["success"] else message["error"]["code"]

    def ask(self, command, **fields):
        self.connection.async_handle(
            {"id": self.connection.last_id + 1, "type": f"{DOMAIN}/{command}", **fields}
        )
        return self.answer

    def follow(self, ups, **fields):
        assert self.ask("subscribe", device_id=ups.device_id, **fields) is None
        return self

    @property
    def layout(self):
        return self.known["layout"]

    @property
    def situation(self):
        return self.known["situation"]

    async def sees(self, **wanted):
        await until(lambda: self.situation and wanted.items() <= self.situation.items(), 60)


@pytest.fixture(autouse=True)
async def close_cards(hass):
    yield
    while Card.opened:
        Card.opened.pop().connection.async_handle_close()


@pytest.fixture
async def ups(clock, add_ups):
    return await add_ups(create_ups("ita2_ydn23"), model="ita2_ydn23", allow_power_control=True)


async def test_an_outage_from_start_to_end(hass, ups):
    card, plant = Card(hass).follow(ups, language="zh-Hans"), ups.line.units[0].plant
    await card.sees(status="online", battery_charge=100, battery_runtime=30, alarms=[], alarms_complete=True)
    plant.mains = False
    await card.sees(status="on_battery", mains_ok=False)
    await asyncio.sleep(20)
    assert {"name": "主路异常", "severity": "warning", "part": None} in card.situation["alarms"]
    began = card.situation["outage_since"]
    assert dt_util.parse_datetime(began) < dt_util.parse_datetime(card.known["now"])
    assert card.known["outages"] == []

    await ups.line.stop()
    await card.sees(
        connected=False, status=None, battery_charge=None, alarms_complete=False, outage_since=began
    )
    plant.mains = True
    await ups.line.start()
    await card.sees(status="online", outage_since=None)
    assert [outage["start"] for outage in card.known["outages"]] == [began]
    assert sum("layout" in event for event in card.events) == 1


async def test_renames_reloads_and_removal(hass, ups):
    card, registry = Card(hass).follow(ups), er.async_get(hass)
    registry.async_update_entity(ups.entity_id("load"), new_entity_id="sensor.something_else")
    registry.async_update_entity(ups.entity_id("output_power"), disabled_by=er.RegistryEntryDisabler.USER)
    dr.async_get(hass).async_update_device(ups.device_id, name_by_user="<b>Rack</b>")
    await asyncio.sleep(1)
    assert (card.layout["name"], card.layout["entities"]["load"]) == ("<b>Rack</b>", "sensor.something_else")
    assert "output_power" not in card.layout["entities"]

    await hass.config_entries.async_unload(ups.entry.entry_id)
    await asyncio.sleep(1)
    assert (card.layout["name"], card.situation, card.known["outages"]) == ("<b>Rack</b>", None, None)
    await hass.config_entries.async_setup(ups.entry.entry_id)
    ups.line.units[0].plant.mains = False
    await card.sees(status="on_battery")

    await hass.config_entries.async_remove(ups.entry.entry_id)
    await asyncio.sleep(1)
    assert (card.layout, card.ask("list")) == (None, [])


async def test_a_closed_card_is_told_nothing(hass, ups):
    card = Card(hass).follow(ups)
    dr.async_get(hass).async_update_device(ups.device_id, name_by_user="Rack")
    card.connection.async_handle_close()
    card.connection.send_message = card.events.append
    ups.line.units[0].plant.mains = False
    await ups.reaches("status", "on_battery")
    await asyncio.sleep(1)
    assert len(card.events) == 1


async def test_each_user_gets_what_they_may_see_and_use(hass, ups):
    await add_plan(ups)
    for_all = {"start_battery_test", "stop_battery_test", "cancel_shutdown"}
    assert set(Card(hass).follow(ups).layout["controls"]) == for_all | {
        "start",
        "shutdown",
        "pause_protection",
    }
    assert set(Card(hass, EVERYTHING).follow(ups).layout["controls"]) == for_all
    assert Card(hass, {"entities": {"all": {"read": True}}}).follow(ups).layout["controls"] == {}

    narrow = Card(hass, {"entities": {"entity_ids": {ups.entity_id("status"): {"read": True}}}}).follow(ups)
    assert list(narrow.layout["entities"]) == ["status"]
    assert (narrow.situation["battery_charge"], narrow.situation["alarms_complete"]) == (None, False)
    assert narrow.known["outages"] is None
    stranger = Card(hass, {"entities": {"domains": {"light": True}}})
    assert (stranger.ask("list"), stranger.ask("subscribe", device_id=ups.device_id)) == ([], "unauthorized")


async def test_plan_clients_and_countdown(hass, ups, add_server):
    card = Card(hass).follow(ups)
    await card.sees(has_plan=False, has_server=False, shutdown_at=None)
    await add_plan(ups)
    server = await add_server()
    await (await server.connect("127.0.0.5")).log_in()
    await card.sees(has_plan=True, has_server=True, clients=[{"address": "127.0.0.5", "early": False}])
    assert card.layout["entities"]["protection"] == ups.entity_id("protection")
    assert [layout["device_id"] for layout in card.ask("list")] == [ups.device_id]

    await ups.call("shutdown", "press")
    await until(lambda: card.situation["shutdown_at"], 5)
    due, now = (dt_util.parse_datetime(each) for each in (card.situation["shutdown_at"], card.known["now"]))
    assert (due - now).total_seconds() == pytest.approx(60, abs=2)
    await ups.call("cancel_shutdown", "press")
    await card.sees(shutdown_at=None)


async def test_an_unverified_ups_has_no_status(clock, hass, add_anyway):  # noqa: F811
    ups = await add_anyway("ita2_modbus")
    assert ups.state("status") == "online"
    await Card(hass).follow(ups).sees(connected=True, verified=False, status=None)


async def test_modules_show_their_state_and_load(clock, hass, add_ups):
    ups = await add_ups(create_ups("invt", modules=2), model="invt")
    module = ups.entities["module_2_load"].device_id
    dr.async_get(hass).async_update_child_device(module, name_by_user="Top slot")
    card = Card(hass).follow(ups)
    first, second = card.layout["parts"]
    assert (first["name"], second["name"]) == ("Power module 1", "Top slot")
    assert first["readings"] == [ups.entity_id("module_1_load"), ups.entity_id("module_1_output_power")]
    await until(lambda: hass.states.get(first["state"]).state == "inverter", 120)
    assert card.ask("subscribe", device_id=module) == "not_found"


@pytest.mark.parametrize(
    ("model", "variant", "health", "parts"),
    [
        ("ita2_modbus", {}, "battery_aging", []),
        ("apc_smart_ups", {}, "alarm_replace_battery", []),
        ("huawei_ups5000", {"lithium": True}, "battery_health", []),
        ("huawei_ups5000", {"iboxes": 1}, "battery_condition", ["Battery string 1-1", "Battery string 1-2"]),
    ],
)
async def test_battery_health_needs_no_hunt(clock, hass, add_ups, model, variant, health, parts):
    options = {"ibox_count": 1, "ibox_first_address": 50} if "iboxes" in variant else None
    ups = await add_ups(create_ups(model, **variant), model=model, options=options)
    card = Card(hass).follow(ups)
    await until(
        lambda: [part["name"] for part in card.layout["parts"]] == parts and card.layout["health"], 120
    )
    assert "last_battery_test" in card.layout["entities"]
    assert card.layout["health"] == [ups.entity_id(health)]


async def test_the_logbook_names_alarms_also_without_the_event_entity(hass, ups):
    er.async_get(hass).async_update_entity(ups.entity_id("event"), disabled_by=er.RegistryEntryDisabler.USER)
    await ups.reload()
    events = async_capture_events(hass, "ups_direct_alarm")
    ups.line.units[0].plant.mains = False
    await asyncio.sleep(15)
    assert [(event.data["entity_id"], event.data["alarm"]) for event in events] == [
        (ups.entity_id("alarm"), name) for name in ("Input abnormal", "Bypass abnormal")
    ]


async def test_the_modules_are_served(hass, hass_client):
    with patch("homeassistant.components.usb.async_setup", return_value=True):
        assert await async_setup_component(hass, "frontend", {})
        assert await async_setup_component(hass, DOMAIN, {})
    (url,) = hass.data[frontend.DATA_EXTRA_MODULE_URL].urls
    response = await (await hass_client()).get(url.replace("index", "register"))
    assert "ups-direct-card" in await response.text()


def test_a_changed_module_changes_the_address(tmp_path):
    (tmp_path / "index.js").write_text("")
    (tmp_path / "texts.js").write_text("old")
    before = fingerprint(tmp_path)
    (tmp_path / "texts.js").write_text("new")
    assert fingerprint(tmp_path) != before


async def test_a_ups_with_no_energy_and_a_load_too_small_to_measure(clock, hass, add_ups):
    sim = create_ups("huawei_ups2000", rating=1)
    sim.plant.load = 6
    ups = await add_ups(sim, allow_power_control=True)
    card = Card(hass).follow(ups)
    await card.sees(status="online", battery_charge=100, alarms_complete=True)
    entities = card.layout["entities"]
    assert "output_energy" not in entities
    assert [hass.states.get(entities[key]).state for key in ("load", "output_power")] == ["6.0", "unknown"]
    assert len(card.layout["controls"]) >= 5
