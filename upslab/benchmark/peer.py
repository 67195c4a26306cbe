"""Home Assistant's YAML Modbus, set up for a three-phase ITA2 as a careful user would."""

import json
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from upslab.sim import Line

STATUS_REGISTER = 1080
DOCUMENTED = frozenset((*range(1000, 1019), *range(1030, 1045), 1080, *range(1100, 1204), *range(5000, 5008)))
LONGEST_READ = 100


class Run(NamedTuple):
    """Neighbouring values of one scale and unit."""

    first: int
    length: int
    scale: float = 1
    unit: str | None = None
    size: int = 1

    @property
    def values(self) -> list[range]:
        starts = range(self.first, self.first + self.length * self.size, self.size)
        return [range(start, start + self.size) for start in starts]


# fmt: off
_RUNS = (
    Run(STATUS_REGISTER, 1), Run(1030, 4), Run(1035, 1), Run(1040, 2),
    Run(1100, 6, 0.1, "V"), Run(1106, 3, 0.1, "A"), Run(1110, 1, 0.01, "Hz"),
    Run(1115, 3, 0.1, "V"), Run(1118, 3, 0.1, "A"), Run(1121, 1, 0.01, "Hz"), Run(1122, 3, 0.01),
    Run(1125, 6, 0.1, "V"), Run(1131, 1, 0.01, "Hz"),
    Run(1141, 6, 0.01), Run(1147, 3, 10, "W"), Run(1150, 3, 10, "VA"), Run(1153, 3, 0.1, "%"),
    Run(1160, 3, 0.01), Run(1163, 3, 10, "W"), Run(1166, 3, 10, "VA"), Run(1169, 1), Run(1176, 1, 1, "d"),
    Run(1177, 1, 0.01, "V"), Run(1178, 2, 0.01, "A"), Run(1180, 1, 0.01, "V"), Run(1181, 2, 0.01, "A"),
    Run(1183, 1, 0.1, "min"), Run(1184, 2, 0.1, "°C"), Run(1186, 1, 1, "%"), Run(1187, 1),
    Run(1196, 2, 1, "kWh", size=2), Run(1200, 2, 1, "s", size=2),
    Run(5000, 2, 1, "s"), Run(5003, 4), Run(5007, 1, 1, "s"),
)
# fmt: on
VALUES = [value for run in _RUNS for value in run.values]


class Setup(NamedTuple):
    """One way to write the YAML. Intervals are whole seconds, and 1 is the shortest."""

    title: str
    status_interval: int = 15
    other_interval: int | None = 15
    """None leaves the other sensors out."""
    grouped: bool = False
    """Each run is read with one request, through `virtual_count`."""


DEFAULT = Setup("defaults")
FAST_STATUS = Setup("status at 1 s", 1)
ALL_FAST = Setup("all at 1 s", 1, 1)
STATUS_ALONE = Setup("status alone at 1 s", 1, None)
GROUPED = Setup("with `virtual_count`", grouped=True)


def status_entity(hub: str) -> str:
    return f"sensor.{hub}_{STATUS_REGISTER}"


def on_battery(state: str) -> bool | None:
    """Read the status word's own state, so that no template stands between it and the timing."""
    return int(state) >> 2 & 3 == 2 if state.isdecimal() else None


def yaml_for(hubs: Mapping[str, tuple[Line, Setup]]) -> str:
    """The `modbus:` section for these hubs, by name."""
    section = [
        {
            "name": name,
            "type": "rtuovertcp",
            "host": line.host,
            "port": line.port,
            # A time-out that is not below the shortest interval is cut to a second less: at 1 s, to none.
            "timeout": min(5, setup.status_interval - 0.1),
            "sensors": list(_sensors(name, setup)),
        }
        for name, (line, setup) in hubs.items()
    ]
    return f"modbus: {json.dumps(section)}\n"


def _sensors(hub: str, setup: Setup) -> Iterator[dict[str, object]]:
    for run in _RUNS:
        interval = setup.status_interval if run.first == STATUS_REGISTER else setup.other_interval
        if interval is None:
            continue
        for value in run.values[: 1 if setup.grouped else None]:
            name = f"{hub}_{value.start}"
            sensor: dict[str, object] = {"name": name, "unique_id": name, "address": value.start}
            sensor |= {"scan_interval": interval, "scale": run.scale, "precision": 2 if run.scale < 1 else 0}
            sensor |= {"data_type": "uint32", "swap": "word"} if run.size == 2 else {"data_type": "uint16"}
            if run.unit:
                sensor["unit_of_measurement"] = run.unit
            if setup.grouped and run.length > 1:
                sensor["virtual_count"] = run.length - 1
            yield sensor
