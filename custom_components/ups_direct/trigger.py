"""The triggers. Each listens to the watches of all UPSes, and picks those of its target."""

from datetime import timedelta
from typing import Any, ClassVar, cast, override

import probatio
from homeassistant.const import CONF_FOR, CONF_OPTIONS, CONF_TARGET
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.trigger import (
    Trigger,
    TriggerActionRunner,
    TriggerConfig,
    TriggerNotTriggeredReporter,
)
from homeassistant.helpers.typing import ConfigType

from .outages.memory import SEVERITIES, Change, News
from .outages.targets import targeted_entries, validate_target, warn_of_bad_target
from .outages.tracker import so_far
from .outages.watch import SIGNAL_NEWS, SIGNAL_OUTAGE_LASTS, Watch
from .plan.blueprint import STAGED_SHUTDOWN, StagedShutdownTrigger
from .upslib.model.signals import Severity

CONF_SEVERITY = "severity"


class UpsTrigger(Trigger):
    """Fires on the news that it is named after."""

    options_schema: ClassVar[dict[Any, Any]] = {}

    @classmethod
    @override
    async def async_validate_config(cls, hass: HomeAssistant, config: ConfigType) -> ConfigType:
        schema = probatio.Schema(
            {
                probatio.Required(CONF_TARGET): cv.TARGET_FIELDS,
                probatio.Required(CONF_OPTIONS, default=dict): cls.options_schema,
            }
        )
        config = cast(ConfigType, schema(config))
        validate_target(hass, config[CONF_TARGET])
        return config

    def __init__(self, hass: HomeAssistant, config: TriggerConfig) -> None:
        super().__init__(hass, config)
        self._change = Change(config.key.rpartition(".")[2])
        self._target = config.target or {}
        self._options = config.options or {}

    @override
    async def async_attach_runner(
        self, run_action: TriggerActionRunner, did_not_trigger: TriggerNotTriggeredReporter | None = None
    ) -> CALLBACK_TYPE:
        warn_of_bad_target(self._hass, self._target)
        return self._listen(run_action)

    def _listen(self, run_action: TriggerActionRunner) -> CALLBACK_TYPE:
        @callback
        def take(watch: Watch, news: News) -> None:
            if news.change == self._change and self._wants(news) and self._targets(watch):
                self._fire(run_action, watch, news.data)

        return async_dispatcher_connect(self._hass, SIGNAL_NEWS, take)

    def _wants(self, news: News) -> bool:
        return True

    def _targets(self, watch: Watch) -> bool:
        return watch.coordinator.config_entry in targeted_entries(self._hass, self._target)

    def _fire(self, run_action: TriggerActionRunner, watch: Watch, data: dict[str, Any]) -> None:
        identity = watch.identity
        run_action(identity | data, f"{self._change.replace('_', ' ')} on {identity['name']}")


class PowerLostTrigger(UpsTrigger):
    """With a duration, it keeps no timer of its own: the watch knows how long the outage has lasted."""

    options_schema: ClassVar[dict[Any, Any]] = {probatio.Optional(CONF_FOR): cv.positive_time_period}

    @override
    def _listen(self, run_action: TriggerActionRunner) -> CALLBACK_TYPE:
        seconds = self._options.get(CONF_FOR, timedelta()).total_seconds()
        if not seconds:
            return super()._listen(run_action)

        @callback
        def take(watch: Watch, before: float, now: float) -> None:
            if before < seconds <= now and watch.memory.outage and self._targets(watch):
                watch.async_save_within(0)
                self._fire(run_action, watch, watch.readings | so_far(watch.memory.outage))

        return async_dispatcher_connect(self._hass, SIGNAL_OUTAGE_LASTS, take)


class AlarmTrigger(UpsTrigger):
    """Leaves out alarms under a severity."""

    options_schema: ClassVar[dict[Any, Any]] = {
        probatio.Optional(CONF_SEVERITY, default=Severity.WARNING.key): probatio.In(list(SEVERITIES))
    }

    @override
    def _wants(self, news: News) -> bool:
        return SEVERITIES[news.data[CONF_SEVERITY]] >= SEVERITIES[self._options[CONF_SEVERITY]]


TRIGGERS: dict[str, type[Trigger]] = {
    Change.POWER_LOST.value: PowerLostTrigger,
    Change.POWER_RESTORED.value: UpsTrigger,
    Change.BATTERY_LOW.value: UpsTrigger,
    Change.ALARM_RAISED.value: AlarmTrigger,
    Change.ALARM_CLEARED.value: AlarmTrigger,
    Change.CONNECTION_LOST.value: UpsTrigger,
    Change.CONNECTION_RESTORED.value: UpsTrigger,
    Change.OUTPUT_LOST.value: UpsTrigger,
    Change.OUTPUT_RESTORED.value: UpsTrigger,
    Change.BYPASS_STARTED.value: UpsTrigger,
    Change.BATTERY_TEST_FINISHED.value: UpsTrigger,
}


async def async_get_triggers(hass: HomeAssistant) -> dict[str, type[Trigger]]:
    # The blueprint's own trigger has no description, which keeps it out of the editor's list.
    return {**TRIGGERS, STAGED_SHUTDOWN: StagedShutdownTrigger}
