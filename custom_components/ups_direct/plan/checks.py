"""What would go wrong with a plan, as far as that can be told without running it."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import probatio
from homeassistant.components.switch import SwitchDeviceClass
from homeassistant.const import ENTITY_MATCH_ALL, ENTITY_MATCH_NONE
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import floor_registry as fr
from homeassistant.helpers import label_registry as lr

from .. import commands
from ..coordinator import UpsCoordinator
from .actions import async_validated, label, named_targets, nested
from .forecast import seconds_needed
from .hosts import HALT_ACTION
from .logic import Upcoming
from .messenger import async_phones
from .settings import Settings
from .stage import ACTION_LISTS, Facts, Step, actions_of
from .wording import Wording


class Finding(NamedTuple):
    """A warning: its key, and the blanks of its text."""

    key: str
    blanks: Mapping[str, object] = {}


def check_timing(
    steps: list[Upcoming], facts: Facts, settings: Settings, wording: Wording
) -> Iterator[Finding]:
    stop_in = next(seconds for step, seconds in steps if step is Step.STOP_HOSTS)
    if facts.runtime is None or stop_in is None:
        yield Finding("runtime_unknown")
    elif (needed := seconds_needed(facts, settings)) > (left := round(facts.runtime - stop_in)) + 1:
        yield Finding(
            "too_slow", {"needed": wording.duration(needed), "left": wording.duration(max(left, 0))}
        )


def check_setup(coordinator: UpsCoordinator, facts: Facts, settings: Settings) -> Iterator[Finding]:
    hass = coordinator.hass
    if not coordinator.ups.verified:
        yield Finding("unverified")
    if facts.paused:
        yield Finding("paused")
    if not facts.clients:
        yield Finding("no_nut_client")
    elif _sheds_a_group(coordinator, settings):
        yield Finding("shedding_stops_clients")
    switches_off = settings.switch_off and commands.async_can_switch_off(coordinator)
    if settings.switch_off and not switches_off:
        yield Finding("cannot_switch_off")
    if settings.halt_home_assistant:
        if not hass.services.has_service(*HALT_ACTION):
            yield Finding("cannot_halt")
        if not switches_off:
            yield Finding("nothing_wakes_home_assistant")
        elif not commands.can_return(coordinator):
            yield Finding("ups_must_restart")
    elif (facts.clients or settings.shutdown_actions) and not (settings.wake_actions or switches_off):
        yield Finding("nothing_wakes")
    phones = async_phones(hass)
    yield from (
        Finding("missing_phone", {"phone": phone}) for phone in settings.notify if phone not in phones
    )


def _sheds_a_group(coordinator: UpsCoordinator, settings: Settings) -> bool:
    registry = er.async_get(coordinator.hass)
    named = (each for action in nested(settings.shed_actions) for each in named_targets(action, "entity_id"))
    return any(
        listed.config_entry_id == coordinator.config_entry.entry_id
        and listed.original_device_class == SwitchDeviceClass.OUTLET
        for listed in map(registry.async_get, named)
        if listed
    )


async def async_check_actions(hass: HomeAssistant, settings: Settings, wording: Wording) -> list[Finding]:
    findings = []
    for step in ACTION_LISTS:
        for position, action in enumerate(actions_of(step, settings), 1):
            where = {"step": wording.step(step), "position": position, "label": label(action)}
            missing = dict.fromkeys(each for part in nested(action) for each in _missing(hass, part))
            findings += [Finding(key, {**where, "missing": name}) for key, name in missing]
            try:
                await async_validated(hass, [action])
            except (probatio.Invalid, HomeAssistantError) as error:
                if not missing:
                    findings.append(Finding("invalid_action", {**where, "error": str(error)}))
    return findings


def _missing(hass: HomeAssistant, action: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    name = action.get("action", action.get("service"))
    if isinstance(name, str) and "{" not in name:
        domain, _, service = name.partition(".")
        if not hass.services.has_service(domain, service):
            yield "missing_action", name
    for entity in named_targets(action, "entity_id"):
        # A device action names its entity by the registry's id.
        entity_id = er.async_resolve_entity_id(er.async_get(hass), entity)
        state = hass.states.get(entity_id) if entity_id else None
        is_gone = state is None or state.attributes.get("restored")
        if is_gone and entity not in (ENTITY_MATCH_ALL, ENTITY_MATCH_NONE):
            yield "missing_target", entity
    # In `data`, these names may mean something of the integration's own.
    targeting = {key: value for key, value in action.items() if key != "data"}
    for kind, find in (
        ("device_id", dr.async_get(hass).async_get),
        ("area_id", ar.async_get(hass).async_get_area),
        ("floor_id", fr.async_get(hass).async_get_floor),
        ("label_id", lr.async_get(hass).async_get_label),
    ):
        yield from (("missing_target", each) for each in named_targets(targeting, kind) if find(each) is None)
