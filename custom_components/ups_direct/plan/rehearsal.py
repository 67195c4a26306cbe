"""The `rehearse` action: what the plan would do if mains failed now, and what would go wrong."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from .. import commands
from ..coordinator import UpsCoordinator
from ..errors import invalid
from .actions import label
from .checks import async_check_actions, check_setup, check_timing
from .forecast import forecast, pretend_outage, shown
from .logic import Upcoming
from .protection import Protection
from .settings import Settings
from .stage import Facts, Stage, Step, actions_of
from .wording import Wording


async def async_rehearse(protection: Protection, *, live: bool) -> dict[str, Any]:
    coordinator = protection.coordinator
    runner = protection.runner or next(iter(protection.runners.values()), None)
    if runner is None:
        raise invalid("no_plan", name=coordinator.name)
    facts = runner.complete(protection.observe())
    if not live:
        return await async_describe(coordinator, facts, runner.hosts.plan.settings)
    if not coordinator.ups.verified:
        raise invalid("unverified", name=coordinator.name)
    if facts.paused:
        raise invalid("plan_paused", name=coordinator.name)
    if facts.outage or facts.mains_for is None or facts.output_off or not runner.is_idle:
        raise invalid("plan_busy", name=coordinator.name)
    protection.async_rehearse(runner)
    report = await async_describe(coordinator, replace(facts, low_battery_in=0), runner.settings)
    # Its times are not those of an outage, but the warnings are about one.
    real = await async_describe(coordinator, facts, runner.hosts.plan.settings)
    return {**report, "live": True, "warnings": real["warnings"]}


async def async_describe(coordinator: UpsCoordinator, facts: Facts, settings: Settings) -> dict[str, Any]:
    """Changes nothing."""
    wording = await Wording.async_load(coordinator.hass)
    outage = replace(
        pretend_outage(facts, "forecast"), low_battery=facts.low_battery or facts.low_battery_in == 0
    )
    possible = replace(
        settings, switch_off=settings.switch_off and commands.async_can_switch_off(coordinator)
    )
    steps = shown(forecast(Stage(), outage, possible))
    findings = [
        *check_timing(steps, outage, possible, wording),
        *await async_check_actions(coordinator.hass, settings, wording),
        *check_setup(coordinator, facts, settings),
    ]
    return {
        "live": False,
        "battery_charge": facts.charge,
        "battery_runtime": None if facts.runtime is None else round(facts.runtime / 60, 1),
        "steps": list(_timeline(steps, facts, possible, wording)),
        "warnings": [
            {"key": key, "text": wording.say(f"warning_{key}", **blanks)} for key, blanks in findings
        ],
    }


def _timeline(
    steps: list[Upcoming], facts: Facts, settings: Settings, wording: Wording
) -> Iterator[dict[str, Any]]:
    def row(key: str, seconds: float | None, when: str, text: str | None = None) -> dict[str, Any]:
        actions = actions_of(Step(key), settings) if key in Step else ()
        text = text or wording.step(key)
        return {
            "key": key,
            "seconds": seconds,
            "when": when,
            "text": text,
            "actions": list(map(label, actions)),
        }

    has_wait = facts.clients or settings.shutdown_actions or steps[-1].step is not Step.STOP_HOSTS
    if settings.notify:
        yield row("notify", 0, wording.say("at_once"))
    for step, seconds in steps:
        if seconds is None:
            when = wording.say("when_low")
        else:
            when = wording.say("after", time=wording.duration(seconds)) if seconds else wording.say("at_once")
        yield row(step.value, seconds, when)
        if step is Step.STOP_HOSTS and has_wait:
            hosts = wording.duration(settings.host_seconds)
            clients = wording.duration(settings.clients_seconds + facts.head_start)
            text = wording.say(
                "wait_clients" if facts.clients else "wait_hosts", clients=clients, hosts=hosts
            )
            yield row("wait", seconds, wording.say("then"), text)
    for step in (Step.START, Step.RESTORE, Step.WAKE):
        if actions_of(step, settings) or (step is Step.START and settings.switch_off):
            yield row(step.value, None, wording.recovery_condition(step, settings))
