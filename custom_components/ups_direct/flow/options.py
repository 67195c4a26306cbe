"""A UPS's options."""

from typing import Any

import probatio
from homeassistant.config_entries import ConfigFlowResult, OptionsFlowWithReload
from homeassistant.const import CONF_MODEL, CONF_TIMEOUT
from homeassistant.helpers.selector import (
    BooleanSelector,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
)

from ..const import (
    CONF_ALLOW_POWER_CONTROL,
    CONF_LOW_BATTERY_CHARGE,
    CONF_LOW_BATTERY_RUNTIME,
    CONF_MAX_REGISTERS,
    CONF_MEASUREMENT_INTERVAL,
    CONF_REQUEST_GAP,
    CONF_STATUS_INTERVAL,
)
from ..entry_data import config_from_data
from ..upslib.config import Tuning
from ..upslib.drivers import DRIVERS
from ..upslib.drivers.modbus import ModbusDriver
from .form import GAP_LIMITS, REGISTER_LIMITS, TIMEOUT_LIMITS


def _number(low: float, high: float, step: float, unit: str | None = None) -> NumberSelector:
    config = NumberSelectorConfig(min=low, max=high, step=step, mode=NumberSelectorMode.BOX)
    if unit:
        config["unit_of_measurement"] = unit
    return NumberSelector(config)


def _whole_number(low: int, high: int) -> Any:
    return probatio.All(_number(low, high, 1), probatio.Coerce(int))


class UpsOptionsFlow(OptionsFlowWithReload):
    """One form, with only what applies to this UPS."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        if user_input is not None:
            return self.async_create_entry(data=user_input)
        driver, usual = DRIVERS[self.config_entry.data[CONF_MODEL]], Tuning()
        fields: dict[str, tuple[Any, Any]] = {
            CONF_LOW_BATTERY_CHARGE: (usual.low_battery_charge, _number(0, 100, 1, "%")),
            CONF_LOW_BATTERY_RUNTIME: (usual.low_battery_runtime, _number(0, 600, 0.5, "min")),
        }
        facts = config_from_data(self.config_entry.data).facts
        if driver.controls_power(facts):
            fields[CONF_ALLOW_POWER_CONTROL] = False, BooleanSelector()
        for option in (option for option in driver.options if option.applies(facts)):
            fields[option.key] = option.default, _whole_number(option.minimum, option.maximum)
        fields |= {
            CONF_STATUS_INTERVAL: (driver.default_status_interval, _number(0.1, 60, 0.1, "s")),
            CONF_MEASUREMENT_INTERVAL: (usual.measurement_interval, _number(1, 600, 1, "s")),
            CONF_TIMEOUT: (driver.default_timing.timeout, _number(*TIMEOUT_LIMITS, 0.1, "s")),
            CONF_REQUEST_GAP: (driver.default_timing.gap, _number(*GAP_LIMITS, 0.01, "s")),
        }
        stored = self.config_entry.options
        schema: dict[Any, Any] = {
            probatio.Required(key, default=stored.get(key, default)): selector
            for key, (default, selector) in fields.items()
        }
        if issubclass(driver, ModbusDriver):
            # No default, so that emptying it lifts the limit.
            limit = {"suggested_value": stored.get(CONF_MAX_REGISTERS)}
            schema[probatio.Optional(CONF_MAX_REGISTERS, description=limit)] = _whole_number(*REGISTER_LIMITS)
        return self.async_show_form(step_id="init", data_schema=probatio.Schema(schema))
