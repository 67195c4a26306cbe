"""The plans' part of the diagnostics."""

from collections.abc import Sized
from dataclasses import asdict, fields
from typing import Any

from .logic import next_step
from .progress import phase
from .protection import Protection
from .runner import Runner
from .stage import Facts
from .store import stage_to_json


def protection_diagnostics(protection: Protection) -> dict[str, Any]:
    facts = protection.observe()
    return {
        "paused": protection.is_paused,
        "plans": [_plan(runner, runner.complete(facts)) for runner in protection.runners.values()],
    }


def _plan(runner: Runner, facts: Facts) -> dict[str, Any]:
    upcoming = next_step(runner.stage, facts, runner.settings)
    return {
        "is_blueprint": runner.hosts.plan.blueprint is not None,
        "phase": phase(runner.stage, facts, upcoming),
        "next_step": upcoming and upcoming.step,
        "next_step_in": upcoming and upcoming.seconds,
        "stage": stage_to_json(runner.stage, facts.now),
        "facts": {**asdict(facts), "running": sorted(facts.running)},
        # Actions and phones are only counted, since they name hosts and people, and may hold passwords.
        "settings": {
            name: len(value) if isinstance(value := getattr(runner.settings, name), Sized) else value
            for name in (each.name for each in fields(runner.settings))
        },
    }
