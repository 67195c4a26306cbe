"""What all entities of a UPS share, and how they follow its signals."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, override

from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.device_registry import ChildDeviceInfo
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback, async_get_current_platform
from homeassistant.helpers.translation import async_get_cached_translations
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .const import DOMAIN
from .coordinator import UpsCoordinator
from .errors import translated_errors
from .power_guard import async_require_admin
from .upslib.model.signals import Part, Setting, Signal
from .upslib.model.snapshot import CONNECTION, FACTS


def part_identifier(entry_id: str, part: Part) -> tuple[str, str]:
    return DOMAIN, f"{entry_id}_{part.id}"


class UpsEntity(CoordinatorEntity[UpsCoordinator]):
    """An entity of the UPS as a whole, updated when one of its topics or the connection changes."""

    _attr_has_entity_name = True

    def __init__(self, coordinator: UpsCoordinator, key: str, *topics: str) -> None:
        super().__init__(coordinator, frozenset((CONNECTION, *topics)))
        entry_id = coordinator.config_entry.entry_id
        self._attr_unique_id = f"{entry_id}_{key}"
        self._attr_translation_key = key
        # With `device_info`, Home Assistant would register the device again for each entity.
        self.device_entry = dr.async_get(coordinator.hass).async_get(coordinator.device_id)

    @property
    @override
    def available(self) -> bool:
        return bool(self.coordinator.data.connected)


class SignalEntity[S: Signal](UpsEntity):
    """The entity of one row in a driver's table, available while its value is fresh."""

    def __init__(self, coordinator: UpsCoordinator, signal: S, *topics: str) -> None:
        super().__init__(coordinator, signal.id, signal.id, *topics)
        self.signal = signal
        family = coordinator.ups.driver.family
        self._attr_translation_key = signal.name_key(family)
        self._attr_entity_registry_enabled_default = signal.shown
        if not signal.shown:
            self._attr_entity_category = EntityCategory.DIAGNOSTIC
        if part := signal.part:
            self._attr_device_info = ChildDeviceInfo(
                identifiers={part_identifier(coordinator.config_entry.entry_id, part)},
                parent_device_id=coordinator.device_id,
                translation_key=f"{family}_{part.kind}",
                translation_placeholders={"number": part.number},
            )

    @property
    @override
    def available(self) -> bool:
        return self.signal.id in self.coordinator.data.values

    @property
    def reading(self) -> Any:
        return self.coordinator.data.values.get(self.signal.id)


class SettingEntity[S: Setting](SignalEntity[S]):
    """Shows only what the UPS reports, also right after a write."""

    def __init__(self, coordinator: UpsCoordinator, signal: S) -> None:
        super().__init__(coordinator, signal)
        self._attr_entity_category = EntityCategory.CONFIG

    async def async_write_setting(self, value: Any) -> None:
        if self.signal.admin_only:
            await async_require_admin(self.hass, self._context)
        with translated_errors(self.coordinator.name):
            await self.coordinator.ups.control.write(self.signal, value)


@callback
def async_remove_entity(coordinator: UpsCoordinator, platform: Platform | str, key: str) -> None:
    """Take away an entity that an option no longer allows, rather than leave it unavailable."""
    registry = er.async_get(coordinator.hass)
    if entity_id := registry.async_get_entity_id(
        platform, DOMAIN, f"{coordinator.config_entry.entry_id}_{key}"
    ):
        registry.async_remove(entity_id)


def _worth_adding(hass: HomeAssistant, platform: str, entities: Iterable[Entity]) -> Iterator[Entity]:
    """Leave out the disabled entities whose registry entries are up to date.

    Most entities are disabled, and Home Assistant would register each anew at every start, only to drop it.
    Enabling one reloads the UPS's entry, which then adds it.
    """
    registry = er.async_get(hass)
    names = async_get_cached_translations(hass, hass.config.language, "entity", DOMAIN)
    for entity in entities:
        entity_id = registry.async_get_entity_id(platform, DOMAIN, entity.unique_id or "")
        listed = registry.async_get(entity_id) if entity_id else None
        key = entity.translation_key
        if not (
            listed
            and listed.disabled
            and listed.translation_key == key
            and listed.original_name == names.get(f"component.{DOMAIN}.entity.{platform}.{key}.name")
            and listed.original_device_class == entity.device_class
            and listed.entity_category == entity.entity_category
        ):
            yield entity


@callback
def async_follow_signals(
    coordinator: UpsCoordinator,
    async_add_entities: AddConfigEntryEntitiesCallback,
    entity_for: Callable[[UpsCoordinator, Signal], Entity | None],
) -> None:
    """Add this platform's entities for the UPS's signals, and for any that it gains later."""
    platform = async_get_current_platform().domain
    known: set[str] = set()

    def new_entities() -> Iterable[Entity]:
        for key, signal in coordinator.ups.signals.items():
            if key in known:
                continue
            if isinstance(signal, Setting) and signal.guarded and not coordinator.allow_power_control:
                async_remove_entity(coordinator, platform, key)
            elif entity := entity_for(coordinator, signal):
                known.add(key)
                yield entity

    @callback
    def add_new() -> None:
        async_add_entities(list(_worth_adding(coordinator.hass, platform, new_entities())))

    add_new()
    coordinator.config_entry.async_on_unload(coordinator.async_add_listener(add_new, {FACTS}))


@callback
def async_follow_settings[S: Setting](
    coordinator: UpsCoordinator,
    async_add_entities: AddConfigEntryEntitiesCallback,
    kind: type[S],
    entity_class: type[SettingEntity[S]],
) -> None:
    """Add an entity for each setting of one kind."""
    async_follow_signals(
        coordinator,
        async_add_entities,
        lambda coordinator, signal: entity_class(coordinator, signal) if isinstance(signal, kind) else None,
    )
