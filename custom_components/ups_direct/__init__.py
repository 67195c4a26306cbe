"""UPS Direct: talks straight to a UPS over a serial port or the network."""

from contextlib import AsyncExitStack

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ConfigEntryError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.typing import ConfigType

from .const import DOMAIN
from .coordinator import UpsCoordinator
from .dashboard.serving import async_setup_dashboard
from .entity import part_identifier
from .entry_data import config_from_data, is_ups
from .issues import async_clear_all_repairs
from .link_repairs import LinkRepairs
from .links import async_get_link_pool
from .nut.entry import async_setup_server, async_unload_server
from .outages.resume import close_forgotten_outage, close_outage_quietly, resumed_outage
from .outages.store import MemoryStore
from .outages.watch import Watch
from .plan.protection import Protection, async_remove_protection
from .plan.store import PlanStore
from .runtime import UpsConfigEntry, UpsRuntime
from .services import async_setup_services
from .upslib.errors import LinkError
from .verification import async_ask_for_verification

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)

PLATFORMS = [
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.EVENT,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SWITCH,
    Platform.TIME,
]


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    async_setup_services(hass)
    await async_setup_dashboard(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    return await (_async_setup_ups if is_ups(entry.data) else async_setup_server)(hass, entry)


async def async_unload_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    return await (_async_unload_ups if is_ups(entry.data) else async_unload_server)(hass, entry)


async def _async_setup_ups(hass: HomeAssistant, entry: UpsConfigEntry) -> bool:
    """Set up without waiting for the UPS.

    After an outage Home Assistant often starts before the gateway does, and the retries of
    `ConfigEntryNotReady` would soon be minutes apart.
    """
    config, resources = config_from_data(entry.data), AsyncExitStack()
    try:
        link = await resources.enter_async_context(async_get_link_pool(hass).use(config.endpoint))
    except LinkError as error:
        raise ConfigEntryError(translation_domain=DOMAIN, translation_key=error.reason) from error
    entry.async_on_unload(resources.aclose)
    store = MemoryStore(hass, entry)
    memory = await store.async_recall()
    plan_store = PlanStore(hass, entry.entry_id)
    plan_record = await plan_store.async_recall()
    close_forgotten_outage(memory)
    if not config.verified:
        # An outage of the unit that it replaces would never end, and would pass for one with the link lost.
        close_outage_quietly(memory)
        async_ask_for_verification(hass, entry)
    coordinator = UpsCoordinator(hass, entry, link, resumed_outage(memory))
    outages = Watch(coordinator, store, memory)
    plan = Protection(outages, plan_store, plan_record)
    entry.runtime_data = UpsRuntime(coordinator, outages, plan)
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    outages.async_start()
    plan.async_start()
    LinkRepairs(coordinator).async_start()
    coordinator.async_start()
    return True


async def _async_unload_ups(hass: HomeAssistant, entry: UpsConfigEntry) -> bool:
    await entry.runtime_data.plan.async_stop()
    await entry.runtime_data.coordinator.async_shutdown()
    await entry.runtime_data.outages.async_stop()
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: UpsConfigEntry) -> None:
    if is_ups(entry.data):
        async_clear_all_repairs(hass, entry)
        await MemoryStore(hass, entry).async_remove()
        await async_remove_protection(hass, entry)


async def async_remove_config_entry_device(
    hass: HomeAssistant, entry: UpsConfigEntry, device: dr.AnyDeviceEntry
) -> bool:
    """Let the user delete a part that the UPS no longer has."""
    if entry.state is not ConfigEntryState.LOADED or (DOMAIN, entry.entry_id) in device.identifiers:
        return False
    parts = {signal.part for signal in entry.runtime_data.ups.signals.values() if signal.part}
    return device.identifiers.isdisjoint(part_identifier(entry.entry_id, part) for part in parts)
