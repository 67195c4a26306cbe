"""What a plan acts on: the NUT clients, the UPS, this machine, and the user's lists of actions."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Final

from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType

from .. import commands
from ..const import DOMAIN
from ..nut import clients
from ..outages.reports import status_report
from ..outages.watch import Watch
from .actions import ActionRun
from .settings import Settings
from .stage import Stage, Step, actions_of

HALT_ACTION: Final = ("hassio", "host_shutdown")
SIGNAL_LOOK_AGAIN: SignalType[()] = SignalType(f"{DOMAIN}_plan_look_again")
"""From what outlives a reload of the UPS's entry, and so cannot hold on to its plan."""

_RUNS: HassKey[dict[tuple[str, str], dict[Step, ActionRun]]] = HassKey(f"{DOMAIN}_action_runs")
_UNDOES = {Step.SHED: Step.RESTORE, Step.STOP_HOSTS: Step.WAKE, Step.RESTORE: Step.SHED}


@dataclass(frozen=True, slots=True)
class Blueprint:
    """What an automation made from the blueprint has besides its settings."""

    device_id: str
    shut_down_clients: bool
    clients_sensor: str
    show: Callable[[Stage], None]


@dataclass(frozen=True, slots=True, eq=False)
class Plan:
    """The subentry's, or an automation's. Its stage is stored under its key."""

    key: str
    settings: Settings
    blueprint: Blueprint | None = None


@callback
def async_end_runs(hass: HomeAssistant, entry_id: str, key: str | None = None) -> None:
    """Stop the actions of one plan, or of all of a UPS's."""
    runs = hass.data.get(_RUNS, {})
    for owner in [owner for owner in runs if owner[0] == entry_id and key in (None, owner[1])]:
        for run in runs.pop(owner).values():
            run.async_cancel()


class Hosts:
    """Carries steps out. It decides nothing."""

    def __init__(self, watch: Watch, plan: Plan) -> None:
        self._watch, self._coordinator, self._hass = watch, watch.coordinator, watch.coordinator.hass
        self.plan = plan
        owner = self._coordinator.config_entry.entry_id, plan.key
        self.runs = self._hass.data.setdefault(_RUNS, {}).setdefault(owner, {})
        """The latest run of each list."""
        self._is_order_waiting = False

    @property
    def name(self) -> str:
        return self._watch.identity["name"]

    @property
    def clients(self) -> int | None:
        if (blueprint := self.plan.blueprint) is None:
            logged_in = clients.async_clients(self._coordinator)
            return None if logged_in is None else len(logged_in)
        is_counted = blueprint.shut_down_clients and blueprint.clients_sensor
        return None if is_counted and not self._hass.states.is_state(blueprint.clients_sensor, "0") else 0

    @property
    def head_start(self) -> float:
        return clients.async_head_start(self._coordinator)

    @callback
    def async_deliver_order(self) -> None:
        """A NUT server that was still starting gets the order once it listens."""
        if self._is_order_waiting:
            self._is_order_waiting = not clients.async_order_shutdown(self._coordinator)

    @callback
    def async_spare_clients(self) -> None:
        """Those that have not read the order yet may stay up."""
        if self.plan.blueprint is None:
            clients.async_withdraw_order(self._coordinator)

    async def async_take(self, step: Step, *, output_off: bool) -> None:
        """A list of actions is only started."""
        settings = self.plan.settings
        match step:
            case Step.STOP_CLIENTS:
                await self._async_stop_clients()
            case Step.SWITCH_OFF:
                await commands.async_switch_off(self._coordinator, round(settings.switch_off_seconds))
            case Step.CANCEL_SWITCH_OFF if not output_off:
                await commands.async_cancel_shutdown(self._coordinator)
            case Step.START:
                await commands.async_start(self._coordinator)
            case Step.HALT:
                await self._hass.services.async_call(*HALT_ACTION, blocking=True)
            case _:
                self._run_actions(step)

    async def _async_stop_clients(self) -> None:
        if (blueprint := self.plan.blueprint) is None:
            self._is_order_waiting = True
            self.async_deliver_order()
        elif blueprint.shut_down_clients:
            # The action asks for the option that the blueprint has always needed.
            data = {ATTR_DEVICE_ID: blueprint.device_id}
            await self._hass.services.async_call(DOMAIN, "shut_down_clients", data, blocking=True)

    def _run_actions(self, step: Step) -> None:
        # What is left of a slow wake-up must not start hosts in the next outage.
        for outdated in (step, _UNDOES.get(step)):
            if outdated in self.runs:
                self.runs[outdated].async_cancel()
        if actions := actions_of(step, self.plan.settings):
            variables = {"device": self._coordinator.device_id, "ups": status_report(self._watch)}
            on_change = partial(async_dispatcher_send, self._hass, SIGNAL_LOOK_AGAIN)
            self.runs[step] = ActionRun(self._hass, f"{self.name}: {step}", actions, variables, on_change)
