"""Finds the UPSes that the target of a trigger or a condition stands for."""

import logging

import probatio
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.target import TargetSelection, async_extract_referenced_entity_ids
from homeassistant.helpers.typing import ConfigType

from ..const import DOMAIN
from ..entry_data import is_ups

_LOGGER = logging.getLogger(__name__)


def targeted_entries(hass: HomeAssistant, target: ConfigType) -> list[ConfigEntry]:
    """Looked up each time, so that it follows a UPS into and out of an area or a label."""
    selected = async_extract_referenced_entity_ids(
        hass, TargetSelection(target), expand_group=False, primary_entities_only=False
    )
    members = (
        *map(dr.async_get(hass).async_get, selected.referenced_devices),
        *map(er.async_get(hass).async_get, selected.referenced | selected.indirectly_referenced),
    )
    entry_ids = {member.config_entry_id for member in members if member}
    entries = hass.config_entries.async_entries(DOMAIN)
    return [entry for entry in entries if entry.entry_id in entry_ids and is_ups(entry.data)]


def validate_target(hass: HomeAssistant, target: ConfigType) -> None:
    """Refuse a target that can never be a UPS. One deleted UPS must not disable the watch on the others."""
    selection = TargetSelection(target)
    if not selection.has_any_target:
        raise probatio.Invalid("The target is empty: choose a UPS")
    strangers = _strangers(hass, selection)
    can_grow = selection.area_ids or selection.floor_ids or selection.label_ids
    if not can_grow and len(strangers) == len(selection.device_ids) + len(selection.entity_ids):
        raise probatio.Invalid(f"The target is not a UPS of UPS Direct: {'; '.join(strangers)}")


def warn_of_bad_target(hass: HomeAssistant, target: ConfigType) -> None:
    if strangers := _strangers(hass, TargetSelection(target)):
        _LOGGER.warning("Part of an automation's target is ignored: %s", "; ".join(strangers))
    if not targeted_entries(hass, target):
        _LOGGER.warning("An automation's target holds no UPS at present: %s", target)


def _strangers(hass: HomeAssistant, selection: TargetSelection) -> list[str]:
    """Uses only the registries, since a check of the configuration loads no entries."""
    found = []
    for device_id in sorted(selection.device_ids):
        if (device := dr.async_get(hass).async_get(device_id)) is None:
            found.append(f"device {device_id!r} does not exist")
        elif all(identifier[0] != DOMAIN for identifier in device.identifiers):
            found.append(f"device {device.name_by_user or device.name!r} belongs to another integration")
        elif _is_service(hass, device_id):
            found.append(f"device {device.name_by_user or device.name!r} is not a UPS")
    for entity_id in sorted(selection.entity_ids):
        entity = er.async_get(hass).async_get(entity_id)
        if entity is None or entity.platform != DOMAIN or _is_service(hass, entity.device_id):
            found.append(f"{entity_id} is not an entity of a UPS")
    return found


def _is_service(hass: HomeAssistant, device_id: str | None) -> bool:
    """The NUT server has a device too."""
    device = dr.async_get(hass).async_get(device_id) if device_id else None
    return isinstance(device, dr.DeviceEntry) and device.entry_type is dr.DeviceEntryType.SERVICE
