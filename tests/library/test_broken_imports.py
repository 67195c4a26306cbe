"""A library that cannot be imported must not stop ours from loading, and is named at its first use."""

import asyncio
import sys
from importlib.metadata import version
from importlib.util import find_spec, module_from_spec

import pytest

from custom_components.ups_direct.upslib.errors import LibraryError
from custom_components.ups_direct.upslib.link.endpoint import Framing


def import_afresh(name, *, without, monkeypatch):
    monkeypatch.setitem(sys.modules, without, None)
    spec = find_spec(f"custom_components.ups_direct.upslib.link.{name}")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_pymodbus(monkeypatch):
    modbus = import_afresh("modbus", without="pymodbus.framer", monkeypatch=monkeypatch)
    with pytest.raises(LibraryError) as raised:
        modbus.ModbusRequest(Framing.RTU, 1, bytes.fromhex("0300050002"))
    assert raised.value.placeholders == {"library": "pymodbus", "version": version("pymodbus")}
    assert isinstance(raised.value.__cause__, ImportError)


async def test_serialx(monkeypatch, tmp_path):
    serial_port = import_afresh("serial_port", without="serialx", monkeypatch=monkeypatch)
    with pytest.raises(LibraryError) as raised:
        await serial_port.open_port(str(tmp_path / "port"), 9600, "8N1", asyncio.Protocol())
    assert raised.value.placeholders == {"library": "serialx", "version": version("serialx")}
