"""All that runs for one UPS while its entry is loaded."""

from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntry, ConfigEntryState

from .coordinator import UpsCoordinator
from .outages.watch import Watch
from .plan.protection import Protection
from .upslib import Snapshot, Ups

type UpsConfigEntry = ConfigEntry[UpsRuntime]


@dataclass(frozen=True, slots=True)
class UpsRuntime:
    """Each part depends only on those above it."""

    coordinator: UpsCoordinator
    outages: Watch
    plan: Protection

    @property
    def ups(self) -> Ups:
        return self.coordinator.ups

    @property
    def data(self) -> Snapshot:
        return self.coordinator.data


def loaded_runtime(entry: ConfigEntry) -> UpsRuntime | None:
    runtime: UpsRuntime | None = entry.runtime_data if entry.state is ConfigEntryState.LOADED else None
    return runtime
