"""Texts and icons against the code: none is missing, none is unused, and each gets its placeholders.

The tests of single subjects read the English file. The first test holds the Chinese one to it.
"""

import ast
import json
import re
from pathlib import Path

import hass_frontend
import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.data_entry_flow import FlowResultType, section
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.entity_platform import async_get_platforms
from homeassistant.helpers.selector import SelectSelector
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.ups_direct import condition, link_repairs, trigger
from custom_components.ups_direct.changed_settings import async_report_changed_setting
from custom_components.ups_direct.const import DOMAIN
from custom_components.ups_direct.errors import translated_errors
from custom_components.ups_direct.flow.form import SCHEMAS
from custom_components.ups_direct.flow.nut_instructions import async_client_settings
from custom_components.ups_direct.issues import async_raise_repair
from custom_components.ups_direct.nut import hub, server
from custom_components.ups_direct.nut.access import Refusal
from custom_components.ups_direct.nut.refusals import RefusalRepairs
from custom_components.ups_direct.outages import issues
from custom_components.ups_direct.outages.memory import SEVERITIES, Change, Result
from custom_components.ups_direct.plan.messenger import Messenger
from custom_components.ups_direct.plan.protection import PAUSE_REPAIR
from custom_components.ups_direct.plan.stage import Step
from custom_components.ups_direct.plan.wording import Note
from custom_components.ups_direct.upslib import errors
from custom_components.ups_direct.upslib.drivers import DRIVERS
from custom_components.ups_direct.upslib.model.rows import toggle
from custom_components.ups_direct.upslib.model.signals import Alarm, Choice, State, Text
from custom_components.ups_direct.upslib.model.sources import Space, integer
from tests.integration.harness import search, submit, where
from tests.integration.plans import add_phone, add_plan, answer, open_dialog
from tests.integration.texts import INTEGRATION, calls, flatten, keyword, load, nodes, placeholders, strings
from tests.nut.installed import add_server_fixture  # noqa: F401
from upslab.generate.catalog import all_rows, platform_of
from upslab.sim import create_ups

ENGLISH = load("translations/en.json")
TEXTS = flatten(ENGLISH)
CHINESE = flatten(load("translations/zh-Hans.json"))
ICONS = load("icons.json")

# A new error needs a text in both places, unless it is listed here.
NEVER_ENDS_A_SEARCH = {
    *("link_closed", "unknown_code"),  # Reported as no reply, and as another device.
    *("not_connected", "invalid_value", "command_unconfirmed", "setting_unconfirmed", "setting_not_applied"),
    *("command_in_transit", "setting_in_transit", "setting_pending", "unverified"),
    *("shutdown_running", "test_declined", "inverter_stopped"),
}
NEVER_ENDS_AN_ACTION = {"unknown", "address_out_of_range", "framing_not_supported"}
LISTENING = {*server._REASONS.values(), server.ListenError(OSError()).reason}


def under(prefix):
    return {
        key.removeprefix(f"{prefix}."): text for key, text in TEXTS.items() if key.startswith(f"{prefix}.")
    }


def assert_filled(texts, given):
    """`given`: for each text that must exist, and no other, the placeholders that the code passes."""
    assert set(texts) == set(given)
    assert {key: unfilled for key in texts if (unfilled := placeholders(texts[key]) - set(given[key]))} == {}


def every_error(kind=errors.UpsError):
    """One of each class, and of each way that a link fails."""
    if kind is errors.LinkError:
        yield from map(kind, errors.LinkFailure)
    else:
        yield kind(1 if issubclass(kind, errors.RefusedError) else "detail")
    if kind is errors.UnansweredError:
        yield from (kind("detail", symptom) for symptom in errors.Symptom)
    for subclass in kind.__subclasses__():
        yield from every_error(subclass)


def test_both_languages_have_the_same_texts_and_placeholders():
    assert {path.stem for path in (INTEGRATION / "translations").iterdir()} == {"en", "zh-Hans"}
    assert {key: placeholders(text) for key, text in CHINESE.items()} == {
        key: placeholders(text) for key, text in TEXTS.items()
    }


def test_each_language_is_itself():
    han = re.compile(r"[\u4e00-\u9fff]")
    names = re.compile(r"{\w+}|\b(UPS Direct|Modbus|iBOX|[A-Z][A-Z0-9]+)\b")
    prose = re.compile(r"\b[a-z]{2,} [a-z]{2,} [a-z]{2,}\b")
    untranslated = {
        key: text
        for key, text in CHINESE.items()
        if prose.search(text) or (not han.search(text) and re.search("[A-Za-z]{2}", names.sub("", text)))
    }
    assert untranslated == {}
    assert {key: text for key, text in TEXTS.items() if han.search(text)} == {}


@pytest.mark.parametrize("texts", [TEXTS, CHINESE], ids=["en", "zh-Hans"])
def test_texts_keep_the_rules_of_hassfest(texts):
    address = r"(\b(ftps?|scp|https?|mqtts?|socket|socks5)://|www\.)[a-z0-9.-]+\.[a-z]{2}"
    forbidden = re.compile(rf"^$|^\s|\s$|'{{\w+}}'|\[%|{address}", re.IGNORECASE)
    for key, text in texts.items():
        assert all(re.fullmatch(r"[a-z0-9]+([_-][a-z0-9]+)*", part) for part in key.split(".")), key
        assert not forbidden.search(text), key
        assert cv.string_with_no_html(text) == text
        assert all(name.isidentifier() for name in placeholders(text)), key


def test_every_subject_is_checked_here():
    assert set(ENGLISH) == {
        *("title", "config", "options", "selector", "exceptions", "issues", "common"),
        *("entity", "device", "services", "triggers", "conditions", "config_subentries"),
    }
    assert set(ENGLISH["config"]) == {"step", "error", "abort", "progress", "create_entry"}
    assert set(ENGLISH["options"]) == {"step", "error"}


def field_texts(schema, prefix=""):
    for field, kind in schema.schema.items():
        if isinstance(kind, section):
            yield f"sections.{field}.name"
            yield from field_texts(kind.schema, f"sections.{field}.")
        else:
            yield from (f"{prefix}data.{field}", f"{prefix}data_description.{field}")


def assert_steps_have_texts(flow, steps):
    given = {}
    for step in steps:
        if step["type"] is FlowResultType.MENU:
            kinds = "menu_options", "menu_option_descriptions"
            keys = [f"{kind}.{option}" for kind in kinds for option in step["menu_options"]]
        else:
            keys = list(field_texts(step["data_schema"])) if step["data_schema"] else []
        optional = ["description", "submit", *(key.replace(".name", ".description") for key in keys)]
        keys += ["title", *(key for key in optional if f"{flow}.step.{step['step_id']}.{key}" in TEXTS)]
        given |= {f"{step['step_id']}.{key}": step["description_placeholders"] or {} for key in keys}
    assert_filled(under(f"{flow}.step"), given)


async def test_steps_of_the_config_flow(clock, hass, add_ups, open_line):
    flows, steps = hass.config_entries.flow, []
    for choice in ("serial", "network", "nut_server"):
        steps.append(menu := await flows.async_init(DOMAIN, context={"source": "user"}))
        steps.append(await submit(hass, menu["flow_id"], {"next_step_id": choice}))
    entry = (await add_ups(create_ups("ita2_modbus"))).entry
    steps.append(
        await flows.async_init(DOMAIN, context={"source": "reconfigure", "entry_id": entry.entry_id})
    )
    for model, moved in (("ita2_ydn23", None), ("invt", entry)):
        form, answers = where(await open_line(create_ups(model)))
        steps.append(await search(hass, form, {**answers, "model": model}, reconfigure=moved))
    for transport in ("pty", "tcp"):
        form, answers = where(await open_line(create_ups("ita2_modbus", vendor="Acme"), transport=transport))
        answers["model"] = "ita2_modbus"
        steps.append(refused := await search(hass, form, answers))
        steps.append(await submit(hass, refused["flow_id"], {**answers, "add_anyway": True}))
    assert_steps_have_texts("config", steps)

    shown = calls("async_show_form", "async_show_menu")
    named = {step for call in shown for step in strings(keyword(call, "step_id"))}
    assert named <= {*ENGLISH["config"]["step"], *ENGLISH["options"]["step"]}


async def test_steps_of_the_options(clock, hass, add_ups, add_server):
    await add_server()
    for model in DRIVERS:
        await add_ups(create_ups(model), model=model, name=model)
    await add_ups(create_ups("ita2_modbus", phases=(1, 1)), model="ita2_modbus", name="Single phase")
    entries = hass.config_entries.async_entries(DOMAIN)
    steps = [await hass.config_entries.options.async_init(entry.entry_id) for entry in entries]
    assert_steps_have_texts("options", steps)


async def test_dialog_of_the_plan(clock, hass, add_ups):
    ups = await add_ups(create_ups("ita2_ydn23"))
    add_phone(hass)
    hass.services.async_register("hassio", "host_shutdown", print)
    steps = [await open_dialog(ups)]
    saved = await add_plan(ups)
    steps.append(await open_dialog(ups))
    assert_steps_have_texts("config_subentries.plan", steps)
    refused = await answer(hass, steps[1], wake_actions=[{}])
    errors = dict.fromkeys(("invalid_action", "power_control_off"), refused["description_placeholders"])
    assert_filled(under("config_subentries.plan.error"), errors)
    rehearsal = saved["description_placeholders"]
    assert_filled(under("config_subentries.plan.create_entry"), {"default": rehearsal})
    assert_filled(
        under("config_subentries.plan.abort"), {"plan_exists": (), "reconfigure_successful": rehearsal}
    )


def test_errors_of_the_forms():
    keys = {error.reason for error in every_error()} - NEVER_ENDS_A_SEARCH | LISTENING
    for call in calls("FormError", "__init__"):
        if len(call.args) == 2 and (isinstance(call.func, ast.Name) or strings(call.args[0]) == {"base"}):
            keys |= strings(call.args[1], field=("username", "password"))
    for literal in nodes(ast.Dict):
        if [strings(key) for key in literal.keys] == [{"base"}]:
            keys |= strings(literal.values[0])
    keys -= set(under("config_subentries.plan.error"))
    given = dict.fromkeys(keys, ()) | {
        "address_out_of_range": ["highest_address"],
        "other_device_named": ["device_name"],
        "port_held": ["holder"],
        "refused": ["code"],
        "locked": ["code"],
        "library_broken": ["library", "version"],
        "nut_invalid_network": ["network"],
    }
    assert set(given) == keys
    assert_filled(under("config.error"), given)
    assert_filled(under("options.error"), {"nut_invalid_network": ["network"]})


async def test_last_pages(hass):
    blanks = async_client_settings(hass, {"host": "127.0.0.1", "port": 1, "username": "a", "password": "b"})
    assert_filled(under("config.create_entry"), dict.fromkeys(("nut_server", "nut_server_with_nas"), blanks))


def test_ends_and_progress_of_the_flow():
    reasons = {reason for call in calls("async_abort") for reason in strings(keyword(call, "reason"))}
    reasons -= {*under("issues.unverified.fix_flow.abort"), *under("config_subentries.plan.abort")}
    assert_filled(under("config.abort"), dict.fromkeys({*reasons, "reconfigure_successful"}, ()))
    actions = {
        key for call in calls("async_show_progress") for key in strings(keyword(call, "progress_action"))
    }
    assert_filled(under("config.progress"), dict.fromkeys(actions, ()))


def test_exceptions():
    # Set-up raises these two kinds itself.
    given = dict.fromkeys({errors.LinkFailure.LINE_CONFLICT.value, *LISTENING}, ())
    for call in calls("invalid"):
        passed = {each.arg for each in call.keywords}
        given |= {key: passed & set(given.get(key, passed)) for key in strings(call.args[0])}
    for error in every_error():
        if error.reason not in NEVER_ENDS_AN_ACTION:
            with (
                pytest.raises(Exception, check=lambda each: each.__cause__) as raised,
                translated_errors("A"),
            ):
                raise error
            given[raised.value.translation_key] = raised.value.translation_placeholders
    assert_filled(under("exceptions"), {f"{key}.message": names for key, names in given.items()})


def test_no_other_code_names_a_translation_key():
    """It would pass the tests above unseen."""
    direct = [
        call for call in nodes(ast.Call) if any(each.arg == "translation_domain" for each in call.keywords)
    ]
    assert {key for call in direct for key in strings(keyword(call, "translation_key"))} <= set(
        ENGLISH["exceptions"]
    )
    assert len(list(calls("async_create_issue"))) == 3


async def test_repairs(hass):
    entry = MockConfigEntry(domain=DOMAIN)
    issues.async_show_conditions(hass, entry, set(issues._CONDITIONS))
    for aside in ("aside", None):
        issues.async_report_damaged_store(hass, entry, "path", aside)
    blanks = {"library_broken": {"library": "", "version": ""}, "frozen_readings": {"minutes": ""}}
    for key, severity in link_repairs.SEVERITIES.items():
        async_raise_repair(hass, entry, key, severity, blanks.get(key))
    for switched_on in (True, False):
        setting = toggle(f"setting_{switched_on}", Text("Setting", "设置"), integer(Space(3), 0))
        async_report_changed_setting(hass, entry, setting, switched_on)
    async_raise_repair(hass, entry, PAUSE_REPAIR, ir.IssueSeverity.WARNING)
    Messenger(hass, entry, [], print).async_report(Note("title", "text"))
    for refusal in Refusal:
        RefusalRepairs(hass).async_raise("127.0.0.1", refusal)
    given = {f"{hub._ALIAS_ISSUE}.{part}": () for part in ("title", "description")}
    for issue in ir.async_get(hass).issues.values():
        confirmation = ["fix_flow.step.confirm.title", "fix_flow.step.confirm.description"]
        for part in ["title", *(confirmation if issue.is_fixable else ["description"])]:
            given[f"{issue.translation_key}.{part}"] = issue.translation_placeholders
    # Its fix flow has blanks of its own, which test_unverified.py checks.
    given |= {f"unverified.{key}": placeholders(text) for key, text in under("issues.unverified").items()}
    assert_filled(under("issues"), given)


def dropdowns(schema):
    for kind in schema.schema.values():
        if isinstance(kind, section):
            yield from dropdowns(kind.schema)
        elif isinstance(kind, SelectSelector):
            yield kind.config


def test_selector_options():
    selects = [config for schema in SCHEMAS.values() for config in dropdowns(schema)]
    for kind in ("services", "triggers", "conditions"):
        fields = [
            field for each in load(f"{kind}.yaml").values() for field in each.get("fields", {}).values()
        ]
        selects += [field["selector"]["select"] for field in fields if "select" in field["selector"]]
    keys = {
        f"{select['translation_key']}.options.{option}"
        for select in selects
        if "translation_key" in select
        for option in select["options"]
    }
    keys |= {f"check.options.{check}" for check in errors.Check}
    assert_filled(under("selector"), dict.fromkeys(keys, ()))


async def accepted_fields(hass, kind):
    """By name, the validator of each field that the code accepts."""
    if kind == "services":
        assert await async_setup_component(hass, DOMAIN, {})
        schemas = {
            name: service.schema.schema
            for name, service in hass.services.async_services_for_domain(DOMAIN).items()
        }
    elif kind == "triggers":
        schemas = {name: each.options_schema for name, each in trigger.TRIGGERS.items()}
    else:
        schemas = dict.fromkeys(condition.CONDITIONS, condition._SCHEMA.schema["options"])
    return {name: {str(key): check for key, check in schema.items()} for name, schema in schemas.items()}


@pytest.mark.parametrize("kind", ["services", "triggers", "conditions"])
async def test_actions_triggers_and_conditions(hass, kind):
    accepted, described = await accepted_fields(hass, kind), load(f"{kind}.yaml")
    assert {name: set(each.get("fields", {})) for name, each in described.items()} == {
        name: set(fields) for name, fields in accepted.items()
    }
    for name, each in described.items():
        for field, description in each.get("fields", {}).items():
            if select := description["selector"].get("select"):
                assert set(select["options"]) == set(accepted[name][field].container)
    subjects = [*accepted, *(f"{name}.fields.{field}" for name in accepted for field in accepted[name])]
    assert_filled(
        under(kind), {f"{each}.{part}": () for each in subjects for part in ("name", "description")}
    )
    assert set(flatten(ICONS[kind])) == {f"{name}.{kind.removesuffix('s')}" for name in accepted}


async def test_entities_and_devices(clock, hass, add_ups, add_server):
    """Rows come from the tables, since no one unit has them all, and the rest from the running entities."""
    await add_server()
    for model in DRIVERS:
        ups = await add_ups(
            create_ups(model), model=model, name=model, allow_power_control=model == "ita2_ydn23"
        )
    await add_plan(ups)
    assert all(entry.state is ConfigEntryState.LOADED for entry in hass.config_entries.async_entries(DOMAIN))
    keys, devices = set(), {}
    for driver in DRIVERS.values():
        for row in all_rows(driver):
            entity = f"{platform_of(row)}.{row.name_key(driver.family)}"
            keys.add(f"{entity}.name")
            if isinstance(row, State | Choice):
                keys |= {f"{entity}.state.{option.key}" for option in row.options}
            if row.part:
                devices[f"{driver.family}_{row.part.kind}.name"] = ["number"]
    for platform in async_get_platforms(hass, DOMAIN):
        for running in platform.entities.values():
            entity = f"{platform.domain}.{running.translation_key}"
            keys.add(f"{entity}.name")
            options = (running.capability_attributes or {}).get("options", ())
            if platform.domain == "binary_sensor" and under(f"entity.{entity}.state"):
                options = "on", "off"
            keys |= {f"{entity}.state.{option}" for option in options}
            # An alarm's own attributes are for templates, and would add two texts to each of hundreds.
            if not isinstance(getattr(running, "signal", None), Alarm):
                keys |= {
                    f"{entity}.state_attributes.{key}.name" for key in running.extra_state_attributes or ()
                }
    keys |= {f"sensor.last_battery_test.state_attributes.result.state.{result}" for result in Result}
    shown_steps = set(Step) - {Step.STOP_CLIENTS, Step.CLIENTS_GONE}
    keys |= {f"sensor.protection.state_attributes.next_step.state.{step}" for step in shown_steps}
    event = "event.event.state_attributes"
    keys |= {f"{event}.event_type.state.{change}" for change in Change}
    keys |= {f"{event}.severity.state.{severity}" for severity in SEVERITIES}
    keys |= {f"{event}.severity.name", f"{event}.alarm.name"}
    assert_filled(under("entity"), dict.fromkeys(keys, ()))
    assert_filled(under("device"), devices)


def test_icons_belong_to_something():
    assert set(ICONS) == {"entity", "services", "triggers", "conditions"}
    for platform, entities in ICONS["entity"].items():
        for key, icons in entities.items():
            texts = ENGLISH["entity"][platform][key]
            states = {"on", "off"} if platform in ("binary_sensor", "switch") else set(texts.get("state", ()))
            assert set(icons) <= {"default", "state", "range"}, key
            assert set(icons.get("state", ())) <= states, key
            # hassfest refuses a state's icon that repeats the default.
            assert icons["default"] not in icons.get("state", {}).values(), key


def test_icons_exist_in_the_frontend():
    listed = json.loads(Path(hass_frontend.where(), "static/mdi/iconList.json").read_bytes())
    used = set(flatten(ICONS).values())
    for path in [*INTEGRATION.rglob("*.py"), *(INTEGRATION.parents[1] / "blueprints").rglob("*.yaml")]:
        used |= set(re.findall(r"mdi:[\w-]+", path.read_text(encoding="utf-8")))
    assert used - {f"mdi:{icon['name']}" for icon in listed} == set()
