"""`ups-direct simulate` with diagnostics that hold a change of status."""

import json
from types import SimpleNamespace

import pytest

from .test_simulate import start
from .wire import Wire

READ_INPUT_VOLTAGE = bytes.fromhex("01 03 044C 0001 44ED")
LIVE, DEAD = bytes.fromhex("01 03 02 0001 7984"), bytes.fromhex("01 03 02 0000 B844")
EPISODE = {
    "seconds_ago": 100,
    "seconds": 40,
    "changes": [{"at": 0.3, "status": "on_battery"}],
    "replies": [{"at": 0.2, "request": "0103044c0001", "reply": "03020000"}],
}


@pytest.mark.parametrize("still", [False, True])
async def test_it_plays_from_the_first_request_on(tmp_path, still):
    capture = [{"request": "0103044c0001", "reply": "03020001"}]
    download = {"entry": {"framing": "rtu", "address": 1}, "capture": capture, "history": [EPISODE]}
    (file := tmp_path / "download.json").write_text(json.dumps(download))
    process = await start(str(file), "--device", str(tmp_path / "ups"), *["--still"] * still)
    try:
        await process.stdout.readuntil(b"stay as they were" if still else b"40 s of recorded changes")
        with Wire(SimpleNamespace(transport="pty", device=tmp_path / "ups")) as wire:
            if not still:
                wire.send(READ_INPUT_VOLTAGE)
                await process.stdout.readuntil(b"Recorded: 'on_battery'")
                await wire.read(len(LIVE))
            await wire.expect(READ_INPUT_VOLTAGE, LIVE if still else DEAD)
    finally:
        process.terminate()
        _, errors = await process.communicate()
    assert (process.returncode, errors) == (0, b"")
