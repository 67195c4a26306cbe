"""The protection plan's dialog: three questions, the rest in sections, and a rehearsal at the end."""

import html
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import probatio
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    SOURCE_USER,
    ConfigFlowResult,
    ConfigSubentryFlow,
    FlowType,
    SubentryFlowContext,
    SubentryFlowResult,
)
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import section
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import selector

from ..const import CONF_ALLOW_POWER_CONTROL
from ..entry_data import config_from_data, is_ups
from ..markdown import escape_markdown
from ..nut.clients import async_clients, async_head_start
from ..plan.actions import async_validated
from ..plan.hosts import HALT_ACTION
from ..plan.messenger import async_phones, is_phone_app
from ..plan.rehearsal import async_describe
from ..plan.settings import LIMITS, SUBENTRY_PLAN, Settings
from ..plan.stage import ACTION_LISTS
from ..plan.wording import Wording
from ..runtime import loaded_runtime
from ..upslib.drivers import DRIVERS

_NOTIFY, _HALT, _SWITCH_OFF = "notify", "halt_home_assistant", "switch_off"
_FIRST_SCREEN = (_NOTIFY, "shutdown_minutes", _HALT)
_SECTIONS = {
    "shedding": ("shed_minutes", "shed_actions", "restore_actions"),
    "hosts": ("shutdown_actions", "clients_seconds", "host_seconds", "on_link_loss", "link_loss_seconds"),
    "ending": (_SWITCH_OFF, "switch_off_seconds", "last_actions"),
    "waking": ("wake_actions", "stable_minutes", "wake_charge", "charge_hours"),
}
_SLIDERS = ("shutdown_minutes", "wake_charge")


async def async_offer_plan(hass: HomeAssistant, result: ConfigFlowResult) -> ConfigFlowResult:
    """Go on to the plan of a UPS that has just been added."""
    entry = result["result"]
    if is_ups(entry.data):
        context = SubentryFlowContext(source=SOURCE_USER)
        dialog = await hass.config_entries.subentries.async_init(
            (entry.entry_id, SUBENTRY_PLAN), context=context
        )
        result["next_flow"] = FlowType.CONFIG_SUBENTRIES_FLOW, dialog["flow_id"]
    return result


class PlanFlow(ConfigSubentryFlow):
    """Stores the answers flat, so that a field can move to another section."""

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        phones = [phone for phone in async_phones(self.hass) if is_phone_app(phone)]
        return await self._ask(user_input, {_NOTIFY: phones})

    async def async_step_reconfigure(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        return await self._ask(user_input, self._get_reconfigure_subentry().data)

    async def _ask(self, answers: dict[str, Any] | None, present: Mapping[str, Any]) -> SubentryFlowResult:
        entry, wording = self._get_entry(), await Wording.async_load(self.hass)
        # Another dialog may have made one meanwhile.
        if self.source == SOURCE_USER and any(
            each.unique_id == SUBENTRY_PLAN for each in entry.subentries.values()
        ):
            return self.async_abort(reason="plan_exists")
        errors, details = {}, {}
        if answers is not None:
            given = {key: value for key, value in answers.items() if key not in _SECTIONS}
            for name in _SECTIONS:
                given |= answers.get(name, {})
            # YAML mode also gives a lone action, or nothing.
            given |= {name: cv.ensure_list(given[name]) for name in ACTION_LISTS.values() if name in given}
            present = {**present, **given}
            if fault := await self._fault_in_actions(present, wording):
                errors, details = {"base": "invalid_action"}, fault
            elif present.get(_SWITCH_OFF) and not entry.options.get(CONF_ALLOW_POWER_CONTROL):
                errors = {"base": "power_control_off"}
            else:
                return await self._save(dict(present), wording)
        hint = "" if async_phones(self.hass) else wording.say("no_phones")
        return self.async_show_form(
            step_id=self.source,
            data_schema=self._schema(Settings.from_data(present)),
            errors=errors,
            description_placeholders={"name": escape_markdown(entry.title), "hint": hint, **details},
        )

    async def _fault_in_actions(self, data: Mapping[str, Any], wording: Wording) -> dict[str, str] | None:
        for step, name in ACTION_LISTS.items():
            for position, action in enumerate(data.get(name, ()), 1):
                try:
                    await async_validated(self.hass, [action])
                except (probatio.Invalid, HomeAssistantError) as error:
                    reason = escape_markdown(str(error))
                    return {"step": wording.step(step), "position": str(position), "error": reason}
        return None

    async def _save(self, data: dict[str, Any], wording: Wording) -> SubentryFlowResult:
        placeholders = {"rehearsal": await self._rehearsal(Settings.from_data(data), wording)}
        if self.source == SOURCE_RECONFIGURE:
            subentry = self._get_reconfigure_subentry()
            self.hass.config_entries.async_update_subentry(self._get_entry(), subentry, data=data)
            return self.async_abort(reason="reconfigure_successful", description_placeholders=placeholders)
        return self.async_create_entry(
            title=wording.say("name"),
            data=data,
            unique_id=SUBENTRY_PLAN,
            description_placeholders=placeholders,
        )

    async def _rehearsal(self, settings: Settings, wording: Wording) -> str:
        """In markdown."""
        if (runtime := loaded_runtime(self._get_entry())) is None:
            return wording.say("not_loaded")
        clients, head_start = async_clients(runtime.coordinator), async_head_start(runtime.coordinator)
        facts = replace(runtime.plan.observe(), clients=len(clients or ()), head_start=head_start)
        report = await async_describe(runtime.coordinator, facts, settings)
        lines = [
            wording.say("timeline_row", text=step["text"], when=step["when"]) for step in report["steps"]
        ]
        alerts = [
            f'<ha-alert alert-type="warning">{html.escape(" ".join(warning["text"].split()))}</ha-alert>'
            for warning in report["warnings"]
        ]
        return "\n\n".join(["\n".join(f"1. {line}" for line in lines), *alerts])

    def _schema(self, settings: Settings) -> probatio.Schema:
        config = config_from_data(self._get_entry().data)
        phones = {phone: phone for phone in settings.notify} | async_phones(self.hass)
        # What is chosen stays on offer, so that it can be taken back.
        can_switch = DRIVERS[config.model].controls_power(config.facts) or settings.switch_off
        offered = {
            _NOTIFY: bool(phones),
            _HALT: self.hass.services.has_service(*HALT_ACTION) or settings.halt_home_assistant,
            _SWITCH_OFF: can_switch,
            "switch_off_seconds": can_switch,
        }

        def fields(names: tuple[str, ...]) -> dict[Any, Any]:
            return dict(_field(name, settings, phones) for name in names if offered.get(name, True))

        # With a default of its own, a section would hide those of its fields from the frontend.
        sections = {
            probatio.Optional(name): section(probatio.Schema(fields(names)), {"collapsed": True})
            for name, names in _SECTIONS.items()
        }
        return probatio.Schema(fields(_FIRST_SCREEN) | sections)


def _field(name: str, settings: Settings, phones: Mapping[str, str]) -> tuple[Any, Any]:
    value = getattr(settings, name)
    if name in LIMITS:
        lowest, highest, step, unit = LIMITS[name]
        mode = selector.NumberSelectorMode.SLIDER if name in _SLIDERS else selector.NumberSelectorMode.BOX
        return probatio.Required(name, default=value), selector.NumberSelector(
            {"min": lowest, "max": highest, "step": step, "unit_of_measurement": unit, "mode": mode}
        )
    if isinstance(value, bool):
        return probatio.Required(name, default=value), selector.BooleanSelector()
    key = probatio.Optional(name, default=list(value))
    if name == _NOTIFY:
        options = [selector.SelectOptionDict(value=phone, label=label) for phone, label in phones.items()]
        return key, selector.SelectSelector(
            {"options": options, "multiple": True, "mode": selector.SelectSelectorMode.LIST}
        )
    return key, selector.ActionSelector()
