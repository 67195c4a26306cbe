"""Settings that are on or off, outlet groups, and the pause of the protection plan."""

from typing import Any, override

from homeassistant.components.switch import SwitchDeviceClass, SwitchEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import UpsCoordinator
from .entity import SettingEntity, async_follow_signals
from .nut.clients import async_clients
from .plan.entities import PauseSwitch, async_follow_plan
from .power_guard import async_deadline, async_require_admin, async_set_deadline, cutting_power
from .runtime import UpsConfigEntry, UpsRuntime
from .upslib.model.signals import Outlet, Signal, Toggle

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: UpsConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    async_follow_signals(entry.runtime_data.coordinator, async_add_entities, _switch_for)
    async_follow_plan(entry.runtime_data.plan, async_add_entities, PauseSwitch)


def _switch_for(coordinator: UpsCoordinator, signal: Signal) -> SwitchEntity | None:
    if isinstance(signal, Outlet):
        return OutletSwitch(coordinator, signal)
    return ToggleSwitch(coordinator, signal) if isinstance(signal, Toggle) else None


class ToggleSwitch[T: Toggle](SettingEntity[T], SwitchEntity):
    """A setting that is on or off."""

    @property
    @override
    def is_on(self) -> bool | None:
        value: bool | None = self.reading
        return value

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.async_write_setting(True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_write_setting(False)


class OutletSwitch(ToggleSwitch[Outlet]):
    """Guarded like Shut down. Nobody knows which group a NUT client hangs on, so all are warned first."""

    _attr_device_class = SwitchDeviceClass.OUTLET

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await async_require_admin(self.hass, self._context)
        coordinator = self.coordinator
        pending = async_deadline(coordinator)
        runtime: UpsRuntime = coordinator.config_entry.runtime_data
        try:
            async with cutting_power(coordinator, 0) as warn_clients:

                async def warn_all() -> None:
                    # Clients obey at once, so this holds even if the group then stays on.
                    if async_clients(coordinator):
                        runtime.plan.async_note_clients_stopped()
                    await warn_clients()

                await coordinator.ups.control.switch_off(self.signal, before_sending=warn_all)
        finally:
            # A shutdown of the whole UPS goes on counting.
            async_set_deadline(coordinator, pending)
