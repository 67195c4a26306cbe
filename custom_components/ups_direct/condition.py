"""The conditions. An unknown state is an error, so that neither a condition nor its negation passes."""

from abc import abstractmethod
from typing import ClassVar, Unpack, cast, override

import probatio
from homeassistant.const import CONF_OPTIONS, CONF_TARGET
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ConditionErrorMessage
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.condition import (
    ATTR_BEHAVIOR,
    BEHAVIOR_ALL,
    BEHAVIOR_ANY,
    Condition,
    ConditionCheckParams,
    ConditionConfig,
)
from homeassistant.helpers.typing import ConfigType

from .const import DOMAIN
from .outages.targets import targeted_entries, validate_target
from .runtime import UpsRuntime, loaded_runtime

_SCHEMA = probatio.Schema(
    {
        probatio.Required(CONF_TARGET): cv.TARGET_FIELDS,
        probatio.Required(CONF_OPTIONS, default=dict): {
            probatio.Optional(ATTR_BEHAVIOR, default=BEHAVIOR_ANY): probatio.In([BEHAVIOR_ANY, BEHAVIOR_ALL])
        },
    }
)


class UpsCondition(Condition):
    """Asks one question of any or all of the targeted UPSes."""

    key: ClassVar[str]

    @classmethod
    @override
    async def async_validate_config(cls, hass: HomeAssistant, config: ConfigType) -> ConfigType:
        config = cast(ConfigType, _SCHEMA(config))
        validate_target(hass, config[CONF_TARGET])
        return config

    def __init__(self, hass: HomeAssistant, config: ConditionConfig) -> None:
        super().__init__(hass, config)
        self._target = config.target or {}
        # One yes settles "any", and one no settles "all", whatever the others would say.
        self._decisive = (config.options or {}).get(ATTR_BEHAVIOR) != BEHAVIOR_ALL

    @abstractmethod
    def _answer(self, runtime: UpsRuntime) -> bool | None:
        """None if it is not known."""

    @override
    def _async_check(self, **kwargs: Unpack[ConditionCheckParams]) -> bool:
        entries = targeted_entries(self._hass, self._target)
        if not entries:
            raise ConditionErrorMessage(f"{DOMAIN}.{self.key}", "the target holds no UPS")
        unknown = []
        for entry in entries:
            answer = self._answer(runtime) if (runtime := loaded_runtime(entry)) else None
            if answer is None:
                unknown.append(repr(entry.title))
            elif answer == self._decisive:
                return answer
        if unknown:
            raise ConditionErrorMessage(f"{DOMAIN}.{self.key}", f"not known for {', '.join(unknown)}")
        return not self._decisive


class IsOnBattery(UpsCondition):
    """As the binary sensor."""

    key = "is_on_battery"

    @override
    def _answer(self, runtime: UpsRuntime) -> bool | None:
        return runtime.data.on_battery


class IsBatteryLow(UpsCondition):
    """As the trigger: only in an outage, and then until it ends."""

    key = "is_battery_low"

    @override
    def _answer(self, runtime: UpsRuntime) -> bool | None:
        snapshot = runtime.data
        return snapshot.load_at_risk and snapshot.low_battery if snapshot.power else None


CONDITIONS: dict[str, type[Condition]] = {kind.key: kind for kind in (IsOnBattery, IsBatteryLow)}


async def async_get_conditions(hass: HomeAssistant) -> dict[str, type[Condition]]:
    return CONDITIONS
