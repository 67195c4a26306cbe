"""From one UPS's capture to a simulator that gives the same readings, and the probe."""

import asyncio
import json

import pytest

from custom_components.ups_direct.upslib.config import Tuning
from custom_components.ups_direct.upslib.detection import Search
from custom_components.ups_direct.upslib.model.signals import Measurement
from tests.library.bench import configure, endpoint_of, polling
from upslab.cli import main
from upslab.probe import probe
from upslab.sim import create_ups
from upslab.sim.replay import load_replay

UNITS = [
    ("ita2_modbus", {"phases": (3, 1), "parallel": 2, "battery_voltage_scale": 0.1}, {"swapped_crc": True}),
    ("ita2_ydn23", {"version": 0x20, "alarm_bytes": 66, "battery_temperature": False}, {}),
    ("huawei_ups5000", {"base": "literal", "lithium": True, "iboxes": 1}, {"framing": "tcp"}),
    ("huawei_ups5000", {"strict": False, "ffr": False, "busbars": False}, {}),
    ("invt", {"modules": [2, 17], "extended": True}, {}),
    ("invt", {"series": 8}, {"framing": "rtu"}),
    ("apc_smart_ups", {"series": "smt"}, {}),
    ("apc_smart_ups", {"port": "card"}, {"framing": "tcp"}),
]
TUNING = Tuning(driver_options={"ibox_first_address": 50, "ibox_count": 1})


async def steady_values(ups):
    await asyncio.sleep(40)
    counters = {
        key for key, signal in ups.signals.items() if isinstance(signal, Measurement) and signal.counter
    }
    return {key: key in counters or value for key, value in ups.snapshot.values.items()}


@pytest.mark.parametrize(("model", "variant", "settings"), UNITS)
async def test_replay_reads_as_the_unit_did(open_line, tmp_path, model, variant, settings):
    tuning = TUNING if variant.get("iboxes") else None
    config = await configure(
        await open_line(create_ups(model, address=5, **variant), **settings), model, 5, tuning
    )
    async with polling(config, tuning=tuning) as ups:
        original = await steady_values(ups)
    # As in a real download, few entities are enabled.
    async with polling(config, tuning=tuning, want=()) as ups:
        data = {"entry": {"framing": config.framing, "address": 5}, "capture": await ups.capture()}
    file = tmp_path / "download.json"
    file.write_text(json.dumps({"data": data}), encoding="utf-16")

    replay = load_replay(file)
    line = await open_line(replay.ups, framing=replay.framing, swapped_crc=replay.swapped_crc)
    replayed = await configure(line, None, 5, tuning)
    assert (replayed.model, replayed.framing, replayed.facts) == (model, config.framing, config.facts)
    async with polling(replayed, tuning=tuning) as ups:
        assert await steady_values(ups) == original
    assert original["load"] == 40


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "neither a file nor one of"),
        (b"", "not JSON"),
        (b"\x89PNG\r\n", "not JSON"),
        (b"[1]", "not a diagnostics download"),
        (b'{"integration_manifest": {"domain": "nut"}, "data": {}}', "diagnostics of the integration 'nut'"),
        (b'{"data": {"entry": {"type": "nut_server"}}}', "not the diagnostics of a UPS"),
        (b'{"data": {"capture": []}}', "while the UPS was not answering"),
        (b'{"data": {"entry": {"framing": "rtu", "address": 1}, "capture": [{"request": "01"}]}}', "damaged"),
    ],
)
def test_file_that_is_no_download(tmp_path, capsys, content, cause):
    file = tmp_path / "download.json"
    if content is not None:
        file.write_bytes(content)
    with pytest.raises(SystemExit, match="2"):
        main(["simulate", str(file)])
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("model", ["ita2_modbus", "ita2_ydn23", "huawei_ups5000", "invt"])
async def test_probe_prints_readings_and_only_reads(open_line, capsys, model):
    sim = create_ups(model)
    sim.plant.mains = False
    await probe(Search(endpoint_of(await open_line(sim, transport="pty"))))

    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {"Status: on_battery", "input_voltage_l1 0.0 V", "load 40.0 %"} <= set(lines)
    assert any("warning: " in line for line in lines)
    assert sim.writes == sim.commands == []


async def test_probe_names_the_cause_of_a_failure(tmp_path, capsys):
    assert (
        await asyncio.get_running_loop().run_in_executor(None, main, ["probe", str(tmp_path / "ttyUSB9")])
        == 1
    )
    assert "there is no such serial port" in capsys.readouterr().err
