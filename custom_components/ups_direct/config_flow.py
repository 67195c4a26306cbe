"""Adding a UPS, and moving one: say where it is, let it be found, confirm."""

import asyncio
import logging
from dataclasses import replace
from typing import Any, override

import probatio
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigEntryState,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryFlow,
    OptionsFlow,
)
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE, CONF_HOST, CONF_MODEL, CONF_NAME, CONF_PORT
from homeassistant.core import callback
from homeassistant.helpers.selector import BooleanSelector, TextSelector

from .const import (
    CONF_ALLOW_POWER_CONTROL,
    CONF_LOCAL_ECHO,
    DOMAIN,
    MINOR_VERSION_WITH_BUTTON_DELAY,
    TYPE_NETWORK,
    TYPE_NUT_SERVER,
    TYPE_SERIAL,
)
from .entry_data import config_from_data, data_from_config, is_ups, pace_options, tuning_from_options
from .flow.failure import async_explain, async_failed_check
from .flow.form import (
    ADD_ANYWAY,
    AUTO,
    SCHEMAS,
    SECTION_ADVANCED,
    FormError,
    highest_address,
    search_from_answers,
    with_add_anyway,
)
from .flow.nut import async_ask_for_server
from .flow.nut_options import NutOptionsFlow
from .flow.options import UpsOptionsFlow
from .flow.plan import PlanFlow, async_offer_plan
from .flow.port import async_checked_port
from .flow.preview import async_preview
from .flow.progress import async_remind_dialog
from .links import async_get_link_pool
from .plan.settings import SUBENTRY_PLAN
from .upslib.detection import Evidence, Found, Search, detect
from .upslib.drivers import DRIVERS
from .upslib.errors import UpsError
from .upslib.link.endpoint import Endpoint, Framing, SerialEndpoint

_LOGGER = logging.getLogger(__name__)


class UpsDirectConfigFlow(ConfigFlow, domain=DOMAIN):
    """Keeps what was typed through every failure."""

    VERSION = 1
    MINOR_VERSION = MINOR_VERSION_WITH_BUTTON_DELAY

    def __init__(self) -> None:
        self._form = TYPE_SERIAL
        self._answers: dict[str, Any] = {}
        self._errors: dict[str, str] = {}
        self._details: dict[str, str] = {}
        self._evidence = Evidence()
        self._asked: Search
        self._search: asyncio.Task[Found]
        self._found: Found

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> OptionsFlow:
        return UpsOptionsFlow() if is_ups(config_entry.data) else NutOptionsFlow()

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        return {SUBENTRY_PLAN: PlanFlow} if is_ups(config_entry.data) else {}

    @override
    async def async_on_create_entry(self, result: ConfigFlowResult) -> ConfigFlowResult:
        return await async_offer_plan(self.hass, result)

    @override
    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        return self.async_show_menu(step_id="user", menu_options=[TYPE_SERIAL, TYPE_NETWORK, TYPE_NUT_SERVER])

    async def async_step_reconfigure(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        data = self._get_reconfigure_entry().data
        if not is_ups(data):
            return await self.async_step_nut_server()
        self._answers = {key: data[key] for key in (CONF_DEVICE, CONF_HOST, CONF_PORT) if key in data}
        self._answers[SECTION_ADVANCED] = {key: data[key] for key in (CONF_ADDRESS, CONF_LOCAL_ECHO)}
        return self.async_show_menu(step_id="reconfigure", menu_options=[TYPE_SERIAL, TYPE_NETWORK])

    async def async_step_serial(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        return await self._ask_where(TYPE_SERIAL, user_input)

    async def async_step_network(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        return await self._ask_where(TYPE_NETWORK, user_input)

    async def async_step_nut_server(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        return await async_ask_for_server(self, user_input)

    async def _ask_where(self, form: str, answers: dict[str, Any] | None) -> ConfigFlowResult:
        self._form = form
        if answers is not None:
            add_anyway = answers.pop(ADD_ANYWAY, False)
            # After a change, the readings that the user saw may be another device's.
            if add_anyway and self._evidence.unproven and _filled_in(answers) == _filled_in(self._answers):
                self._found = self._evidence.unproven
                return await self.async_step_unverified()
            self._answers, self._errors, self._details, self._evidence = answers, {}, {}, Evidence()
            try:
                self._asked = await self._checked_search(answers)
            except FormError as error:
                self._errors, self._details = {error.field: error.key}, error.placeholders
            else:
                # Not eager: a search that failed at once would have these answers submitted again.
                self._search = self.hass.async_create_task(self._find(self._asked), eager_start=False)
                return await self.async_step_search()
        highest = highest_address(self._answers.get(CONF_MODEL, AUTO))
        schema = with_add_anyway(SCHEMAS[form]) if self._evidence.unproven else SCHEMAS[form]
        return self.async_show_form(
            step_id=form,
            data_schema=self.add_suggested_values_to_schema(schema, self._answers),
            errors=self._errors,
            description_placeholders={"highest_address": str(highest), "findings": "", **self._details},
        )

    async def _checked_search(self, answers: dict[str, Any]) -> Search:
        search = search_from_answers(answers)
        if isinstance(search.endpoint, SerialEndpoint):
            ports = [entry.data[CONF_DEVICE] for entry in self._other_upses() if CONF_DEVICE in entry.data]
            device = await async_checked_port(self.hass, search.endpoint.device, ports)
            search = replace(search, endpoint=SerialEndpoint(device))
        if self._is_taken(search.endpoint, search.first_address):
            raise FormError("base", "already_configured")
        return replace(search, framing=search.framing or self._framing_in_use(search))

    def _framing_in_use(self, search: Search) -> Framing | None:
        """To a UPS that is answering on this wire, every other framing would be noise."""
        spoken = {
            setting.framing
            for driver in DRIVERS.values()
            if search.model in (None, driver.model)
            for setting in driver.line_settings
        }
        for entry in self.hass.config_entries.async_loaded_entries(DOMAIN):
            if is_ups(entry.data) and entry.runtime_data.data.connected:
                config = config_from_data(entry.data)
                if config.endpoint.key == search.endpoint.key and config.framing in spoken:
                    return config.framing
        return None

    async def _find(self, search: Search) -> Found:
        pool = async_get_link_pool(self.hass)
        if self.source != SOURCE_RECONFIGURE:
            return await detect(pool, search, self.async_update_progress, self._evidence)
        entry = self._get_reconfigure_entry()
        search = replace(search, tuning=tuning_from_options({**entry.options, **pace_options(search.tuning)}))
        if not _is_in_the_way(entry, search):
            return await detect(pool, search, self.async_update_progress, self._evidence)
        unloading = self.hass.async_create_task(self.hass.config_entries.async_unload(entry.entry_id))
        try:
            # An entry whose unload is cancelled half-way cannot be loaded again.
            await asyncio.shield(unloading)
            return await detect(pool, search, self.async_update_progress, self._evidence)
        finally:
            # Also when the dialog is closed: the UPS must not be left unwatched.
            self.hass.config_entries.async_schedule_reload(entry.entry_id)

    async def async_step_search(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        if not self._search.done():
            return self.async_show_progress(
                step_id="search", progress_action="search", progress_task=self._search
            )
        async_remind_dialog(self)
        try:
            self._found = self._search.result()
        except UpsError as error:
            self._errors, self._details = await async_explain(self.hass, self._asked, self._evidence, error)
        except Exception:
            _LOGGER.exception("Unexpected error while looking for a UPS")
            self._errors = {"base": "unknown"}
        else:
            if not self._is_taken(self._found.config.endpoint, self._found.config.address):
                moving = self.source == SOURCE_RECONFIGURE
                return self.async_show_progress_done(next_step_id="replace" if moving else "confirm")
            self._errors = {"base": "already_configured"}
        return self.async_show_progress_done(next_step_id=self._form)

    async def async_step_confirm(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        config = self._found.config
        if user_input is not None:
            return self._add(user_input, data_from_config(config))
        fields = self._name_field()
        if DRIVERS[config.model].controls_power(config.facts):
            fields[probatio.Required(CONF_ALLOW_POWER_CONTROL, default=False)] = BooleanSelector()
        return self.async_show_form(
            step_id="confirm",
            data_schema=probatio.Schema(fields),
            description_placeholders=await async_preview(self.hass, self._found),
        )

    async def async_step_unverified(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Take a unit that failed a check, after saying what it will not do until it is confirmed."""
        config, moving = self._found.config, self.source == SOURCE_RECONFIGURE
        if user_input is not None:
            data = data_from_config(config)
            return self._move(data) if moving else self._add(user_input, data)
        return self.async_show_form(
            step_id="unverified",
            data_schema=probatio.Schema({} if moving else self._name_field()),
            description_placeholders={
                **await async_preview(self.hass, self._found),
                "check": await async_failed_check(self.hass, self._evidence.refusals[config.model]),
            },
        )

    @property
    def _suggested_name(self) -> str:
        return f"{self._found.identity.manufacturer} {self._found.identity.model}"

    def _name_field(self) -> dict[Any, Any]:
        return {probatio.Required(CONF_NAME, default=self._suggested_name): TextSelector()}

    def _add(self, answers: dict[str, Any], data: dict[str, Any]) -> ConfigFlowResult:
        # Another dialog may have added it meanwhile.
        if self._is_taken(self._found.config.endpoint, self._found.config.address):
            return self.async_abort(reason="already_configured")
        return self.async_create_entry(
            title=" ".join(answers[CONF_NAME].split()) or self._suggested_name,
            data=data,
            options={
                CONF_ALLOW_POWER_CONTROL: answers.get(CONF_ALLOW_POWER_CONTROL, False),
                **pace_options(self._found.tuning),
            },
        )

    async def async_step_replace(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Point the entry at what was found, after asking if that is another make of UPS."""
        entry, config = self._get_reconfigure_entry(), self._found.config
        if user_input is None and DRIVERS[config.model].family != DRIVERS[entry.data[CONF_MODEL]].family:
            return self.async_show_form(
                step_id="replace", description_placeholders=await async_preview(self.hass, self._found)
            )
        return self._move(data_from_config(config))

    def _move(self, data: dict[str, Any]) -> ConfigFlowResult:
        if self._is_taken(self._found.config.endpoint, self._found.config.address):
            return self.async_abort(reason="already_configured")
        entry = self._get_reconfigure_entry()
        options = {**entry.options, **pace_options(self._found.tuning)}
        return self.async_update_reload_and_abort(entry, data=data, options=options)

    def _other_upses(self) -> list[ConfigEntry]:
        own = self.context["entry_id"] if self.source == SOURCE_RECONFIGURE else None
        entries = self._async_current_entries(include_ignore=False)
        return [entry for entry in entries if entry.entry_id != own and is_ups(entry.data)]

    def _is_taken(self, endpoint: Endpoint, address: int) -> bool:
        """None of these UPSes has a serial number, so one is known by its wire and address."""
        others = (config_from_data(entry.data) for entry in self._other_upses())
        return any((other.endpoint.key, other.address) == (endpoint.key, address) for other in others)


def _filled_in(answers: dict[str, Any]) -> dict[str, Any]:
    """The frontend may send an untouched section or switch, or leave it out."""
    fields = {**answers, **answers.get(SECTION_ADVANCED, {})}
    return {key: value for key, value in fields.items() if key != SECTION_ADVANCED and value is not False}


def _is_in_the_way(entry: ConfigEntry, search: Search) -> bool:
    """Whether the entry holds the wire with settings that the search must be free to change."""
    if (
        entry.state is not ConfigEntryState.LOADED
        or config_from_data(entry.data).endpoint.key != search.endpoint.key
    ):
        return False
    return not entry.runtime_data.data.connected or bool(search.baudrate or search.character_format)
