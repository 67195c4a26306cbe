"""How long and how large a run is."""

from dataclasses import dataclass
from pathlib import Path

from upslab.hass.instance import INTEGRATION

TITLES = {
    "ita2_modbus": "ITA2 Modbus",
    "ita2_ydn23": "ITA2 YDN23",
    "huawei_ups5000": "UPS5000",
    "invt": "INVT",
}
#: The models for which NUT has a driver. Only their outages are measured.
NUT_TITLES = {"apc_smart_ups": "Smart-UPS", "huawei_ups2000": "UPS2000"}


@dataclass(frozen=True, slots=True)
class Settings:
    """Times are in seconds."""

    integration: Path = INTEGRATION
    fleet_model: str = "ita2_modbus"
    settle: float = 10
    outages: float = 60
    #: Longer than the slowest lane's period, so that every signal is read within it.
    steady: float = 90
    #: The least; recording goes on while the other rows are measured.
    recording: float = 420
    fleet_cpu: float = 15
    fleet_outages: float = 15
    #: The cheapest of this many starts counts.
    starts: int = 3
    #: Less than a minute saves nothing: Home Assistant's `nut` integration takes that long to poll.
    beside_nut: float = 80


QUICK = Settings(
    settle=5, outages=15, steady=65, recording=65, fleet_cpu=10, fleet_outages=6, starts=1, beside_nut=60
)
