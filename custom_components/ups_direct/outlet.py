"""Switches for a UPS's outlet groups, which are guarded like Shut down."""

from typing import Any, override

from homeassistant.components.switch import SwitchDeviceClass, SwitchEntity

from .entity import SettingEntity
from .nut.clients import async_clients
from .power_guard import async_deadline, async_require_admin, async_set_deadline, cutting_power
from .runtime import UpsRuntime
from .upslib.model.signals import Outlet


class OutletSwitch(SettingEntity[Outlet], SwitchEntity):
    """Nobody knows which group a NUT client hangs on, so all are warned before any group goes off."""

    _attr_device_class = SwitchDeviceClass.OUTLET

    @property
    @override
    def is_on(self) -> bool | None:
        value: bool | None = self.reading
        return value

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await async_require_admin(self.hass, self._context)
        await self.async_write_setting(True)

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
