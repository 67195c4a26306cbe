"""Reports and recorded changes of status, and the simulator that replays them."""

import asyncio
import json
import textwrap
from contextlib import suppress
from pathlib import Path

import pytest

from custom_components.ups_direct.upslib.detection import Evidence, Search, detect
from custom_components.ups_direct.upslib.errors import UpsError
from custom_components.ups_direct.upslib.link.pool import LinkPool
from tests.clock import until
from tests.library.bench import configure, endpoint_of, polling
from upslab.cli import main
from upslab.sim import create_ups, faults
from upslab.sim.gateway import Gateway
from upslab.sim.injection import Fault
from upslab.sim.replay import ReplayError, load_replay

OLD_DOWNLOAD = Path(__file__).parents[1] / "fixtures" / "0.1.0" / "diagnostics.json"


async def report_of(line, model=None):
    evidence, search = Evidence(), Search(endpoint_of(line), model)
    with suppress(UpsError):
        await detect(LinkPool(), search, evidence=evidence)
    return json.loads(json.dumps(evidence.report(search, "1.2.3")))


@pytest.fixture
def replay_line(open_line, tmp_path):
    async def replay_line(content):
        (file := tmp_path / "sent.json").write_text(json.dumps(content))
        replay = load_replay(file)
        line = await open_line(replay.ups, framing=replay.framing, swapped_crc=replay.swapped_crc, paced=True)
        replay.fit(line)
        return replay, line

    return replay_line


@pytest.mark.parametrize(
    ("device", "variant", "settings", "fault", "named", "result"),
    [
        ("ita2_modbus", {"vendor": "Acme"}, {"swapped_crc": True}, None, True, "other_device"),
        ("ita2_ydn23", {"address": 9, "version": 0x20}, {}, None, True, "found"),
        ("liebert_gxe", {}, {}, None, False, "other_device"),
        ("energy_meter", {}, {"framing": "tcp"}, None, False, "other_device"),
        ("huawei_ups5000", {"unauthorized": True}, {"framing": "tcp"}, None, False, "locked"),
        ("invt", {}, {}, faults.Busy(), True, "refused"),
        ("invt", {}, {}, faults.Truncated(), False, "garbled_reply"),
        ("invt", {"address": 2}, {}, None, False, "no_reply"),
        (
            "invt",
            {"address": 2},
            {"framing": "tcp", "absent_unit_code": 0x0B},
            None,
            False,
            "gateway_no_reply",
        ),
        ("invt", {}, {"gateway": Gateway(hangs_up=True)}, None, False, "hung_up"),
        ("invt", {}, {"gateway": Gateway(tls=True)}, None, False, "wants_tls"),
        ("ita2_modbus", {}, {"gateway": Gateway(telnet=True)}, None, False, "telnet_mode"),
        ("invt", {}, {"gateway": Gateway(odd_shape="web")}, None, False, "odd_reply"),
        ("invt", {}, {"framing": "tcp", "gateway": Gateway(odd_shape="length")}, None, False, "odd_reply"),
        (
            "ita2_modbus",
            {"vendor": "Acme"},
            {"gateway": Gateway(reply_delay=1.3)},
            None,
            True,
            "other_device",
        ),
        ("huawei_ups5000", {}, {}, None, False, "found"),
    ],
)
async def test_a_replay_ends_a_search_as_the_device_did(
    open_line, replay_line, device, variant, settings, fault, named, result
):
    line = await open_line(create_ups(device, **variant), paced=True, **settings)
    if fault:
        line.inject(fault, count=None)
    report = await report_of(line, device if named else None)
    assert report["outcome"]["result"] == result

    _, replayed = await replay_line(report)
    assert (await report_of(replayed, device if named else None))["outcome"] == report["outcome"]


async def test_a_host_that_names_itself_is_masked(open_line):
    class Banner(Fault):
        async def spoil(self, exchange):
            await exchange.send(b"Welcome to 127.0.0.1\r\n")

    line = await open_line(create_ups("ita2_modbus"))
    line.inject(Banner(), count=None)
    text = json.dumps(await report_of(line, "ita2_modbus"))
    assert (b"Welcome to ".hex() in text, b"127.0.0.1".hex() in text) == (True, False)


async def test_probe_writes_the_report(open_line, tmp_path, monkeypatch, capsys):
    line = await open_line(create_ups("energy_meter"))
    monkeypatch.chdir(tmp_path)
    command = ["probe", f"127.0.0.1:{line.port}", "--model", "ita2_modbus"]
    assert await asyncio.to_thread(main, command) == 1
    assert await asyncio.to_thread(main, [*command, "--report", "no/such/folder"]) == 1
    (file,) = tmp_path.iterdir()
    printed = capsys.readouterr().err
    assert (file.name in printed, "cannot write the report" in printed) == (True, True)
    assert json.loads(file.read_bytes())["outcome"] == (await report_of(line, "ita2_modbus"))["outcome"]


@pytest.mark.parametrize(
    ("wrap", "encoding", "title"),
    [
        (lambda text: f"Mine {{fails}}:\n{{x\n```json\n{text}\n```\nThanks!", "utf-8", "UPS"),
        (lambda text: f"```{text}```", "utf-8-sig", "机房"),
        (lambda text: textwrap.indent(f"~~~\n{text}\n~~~", "> "), "utf-16", "机房"),
        (lambda text: text.replace("  ", "\xa0\xa0"), "utf-8", "UPS"),
        (lambda text: text.replace("\n", "\r\n"), "cp1252", "Büro – Süd"),
        (lambda text: f"日志\n```\n{text}\n```", "gbk", "机房乗"),
        (lambda text: text, "cp932", "電源性能"),
    ],
)
def test_a_download_of_the_first_release_as_people_send_it(tmp_path, wrap, encoding, title):
    download = {**json.loads(OLD_DOWNLOAD.read_bytes()), "title": title}
    (file := tmp_path / "sent.txt").write_bytes(
        wrap(json.dumps(download, indent=2, ensure_ascii=False)).encode(encoding)
    )
    sent, clean = load_replay(file), load_replay(OLD_DOWNLOAD)
    assert (sent.framing, sent.timeline) == (clean.framing, None)
    registers = [replay.ups.registers(replay.ups.address, 3, range(0)) for replay in (sent, clean)]
    assert registers[0] == registers[1] != {}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('```\n{"data": {"entry": {"framing": "rtu"},\n```', "cut short"),
        ('{"ups_direct_report": 2}', "later release"),
        ('{"ups_direct_report": 1, "attempts": [], "outcome": {"result": "no_such_port"}}', "sent nothing"),
        ('{"ups_direct_report": 1, "attempts": [3]}', "damaged"),
        (
            '{"entry": {"framing": "rtu", "address": 1}, "capture": [], "history": [{"seconds": NaN}]}',
            "damaged",
        ),
    ],
)
def test_what_cannot_be_replayed(tmp_path, content, cause):
    (file := tmp_path / "sent.json").write_text(content)
    with pytest.raises(ReplayError, match=cause):
        load_replay(file)


def status_log(log):
    def listener(snapshot):
        status = snapshot.power and snapshot.power.status
        if (log or status) and (not log or log[-1][1] != status):
            log.append((asyncio.get_running_loop().time(), status))

    return listener


@pytest.mark.parametrize("model", ["ita2_modbus", "ita2_ydn23", "huawei_ups5000", "invt"])
async def test_a_pulled_plug_is_replayed_in_time(open_line, replay_line, model):
    sim, real, replayed = create_ups(model), [], []
    config = await configure(await open_line(sim), model)
    async with polling(config, want=(), listener=status_log(real)) as ups:
        await asyncio.sleep(60)
        for seconds, mains, silent in (
            (12, False, False),
            (15, False, True),
            (9, False, False),
            (40, True, False),
        ):
            sim.plant.mains, sim.silent = mains, silent
            await asyncio.sleep(seconds)
        entry = {"framing": config.framing, "address": 1}
        download = {"entry": entry, "history": ups.history(), "capture": await ups.capture()}

    replay, line = await replay_line(download)
    async with polling(await configure(line, model), want=(), listener=status_log(replayed)):
        await replay.timeline.play(replay.ups)
    assert [status for _, status in real] == ["online", "on_battery", None, "on_battery", "online"]
    assert [status for _, status in replayed] == [status for _, status in real]
    assert replayed[-1][0] - replayed[1][0] == pytest.approx(real[-1][0] - real[1][0], abs=2)


async def test_the_record_is_bounded(open_line):
    sim = create_ups("ita2_modbus")
    sim.plant.jitter = True
    async with polling(await configure(await open_line(sim), "ita2_modbus")) as ups:
        await asyncio.sleep(20)
        assert ups.history() == []
        for _ in range(110):
            sim.plant.mains = not sim.plant.mains
            await until(lambda: ups.snapshot.on_battery != sim.plant.mains)
        history = ups.history()
    assert (len(history), history[-1]["changes"][-1]["status"]) == (4, "online")
    assert len(json.dumps(history)) < 200_000
