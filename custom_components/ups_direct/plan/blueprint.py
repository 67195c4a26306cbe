"""The trigger through which the staged-shutdown blueprint hands its inputs to the plan's logic.

An action would not do: its data is rendered when it is called, with every template in the user's lists.
"""

import hashlib
import json
from copy import deepcopy
from dataclasses import replace
from typing import Any, Final, cast, override

import probatio
from homeassistant.const import CONF_OPTIONS, CONF_TARGET
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.helpers.trigger import (
    Trigger,
    TriggerActionRunner,
    TriggerConfig,
    TriggerNotTriggeredReporter,
)
from homeassistant.helpers.typing import ConfigType
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..outages.targets import validate_target
from .hosts import SIGNAL_LOOK_AGAIN, Blueprint, Plan
from .settings import LIMITS, Settings
from .stage import ACTION_LISTS, Stage, Step

STAGED_SHUTDOWN: Final = "staged_shutdown"
_PLANS: HassKey[list[Plan]] = HassKey(f"{DOMAIN}_blueprint_plans")


def _as_written(actions: Any) -> list[Any]:
    cv.SCRIPT_SCHEMA(deepcopy(actions))
    return cv.ensure_list(actions)


_NUMBER = probatio.All(probatio.Coerce(float), probatio.Range(min=0))
_ONE_DEVICE = probatio.All(cv.ensure_list, [cv.string], probatio.Length(min=1, max=1))
_SCHEMA = probatio.Schema(
    {
        probatio.Required(CONF_TARGET): {probatio.Required("device_id"): _ONE_DEVICE},
        probatio.Required(CONF_OPTIONS, default=dict): {
            probatio.Optional("memory", default=""): cv.string,
            probatio.Optional("shut_down_clients", default=False): cv.boolean,
            probatio.Optional("clients_sensor", default=""): cv.string,
            **{probatio.Optional(name): cv.boolean for name in ("on_link_loss", "switch_off")},
            **{probatio.Optional(name): _NUMBER for name in LIMITS},
            **{probatio.Optional(name): _as_written for name in ACTION_LISTS.values()},
        },
    }
)


@callback
def async_blueprint_plans(hass: HomeAssistant, device_id: str) -> list[Plan]:
    return [
        plan for plan in hass.data.get(_PLANS, []) if plan.blueprint and plan.blueprint.device_id == device_id
    ]


class StagedShutdownTrigger(Trigger):
    """While it is attached, its UPS runs a plan with its options. It fires when that plan's stage changes."""

    @classmethod
    @override
    async def async_validate_config(cls, hass: HomeAssistant, config: ConfigType) -> ConfigType:
        config = cast(ConfigType, _SCHEMA(config))
        validate_target(hass, config[CONF_TARGET])
        return config

    def __init__(self, hass: HomeAssistant, config: TriggerConfig) -> None:
        super().__init__(hass, config)
        self._device_id: str = (config.target or {})["device_id"][0]
        self._options = config.options or {}
        self._shown = ""

    @override
    async def async_attach_runner(
        self, run_action: TriggerActionRunner, did_not_trigger: TriggerNotTriggeredReporter | None = None
    ) -> CALLBACK_TYPE:
        hass, options = self._hass, self._options

        @callback
        def show(stage: Stage) -> None:
            steps = " ".join(step for step in Step if step in stage.taken or step in stage.owed)
            if steps != self._shown:
                self._shown = steps
                run_action({"steps": steps}, "staged shutdown")

        @callback
        def look_again(*_: object) -> None:
            async_dispatcher_send(hass, SIGNAL_LOOK_AGAIN)

        sensor = options["clients_sensor"]
        # The blueprint has no input for `host_seconds`, and never waited for its hosts.
        settings = replace(Settings.from_data({"host_seconds": 0, **options}), clients_first=True)
        plan = Plan(
            self._key, settings, Blueprint(self._device_id, options["shut_down_clients"], sensor, show)
        )
        hass.data.setdefault(_PLANS, []).append(plan)
        stop_tracking = async_track_state_change_event(hass, [sensor] if sensor else [], look_again)
        look_again()

        @callback
        def detach() -> None:
            stop_tracking()
            hass.data[_PLANS].remove(plan)
            look_again()

        return detach

    @property
    def _key(self) -> str:
        """A trigger is not told which automation it is in, so one without a helper is known by its inputs."""
        inputs = json.dumps(self._options, sort_keys=True, default=str)
        return f"blueprint {self._options['memory'] or hashlib.sha256(inputs.encode()).hexdigest()[:16]}"
