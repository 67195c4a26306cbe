"""`ups-direct probe`: finds a UPS and prints what it answers, using reads only."""

import argparse
import asyncio
import json
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any

import custom_components.ups_direct.upslib as library
from custom_components.ups_direct.upslib.config import Tuning
from custom_components.ups_direct.upslib.detection import Evidence, Found, Search, detect
from custom_components.ups_direct.upslib.drivers import DRIVERS
from custom_components.ups_direct.upslib.errors import UpsError, WrongDeviceError
from custom_components.ups_direct.upslib.link.endpoint import (
    CHARACTER_FORMATS,
    MODBUS_TCP_PORT,
    Endpoint,
    Framing,
    NetworkEndpoint,
    SerialEndpoint,
)
from custom_components.ups_direct.upslib.link.host import parse_host
from custom_components.ups_direct.upslib.link.pool import LinkPool
from custom_components.ups_direct.upslib.model.signals import Alarm, Amount, Measurement, Signal
from custom_components.ups_direct.upslib.reader import Reader
from custom_components.ups_direct.upslib.survey import background_look

from .arguments import whole_number

_SERIAL_STARTS = ("/", ".", "COM", "rfc2217://", "esphome://")
_ADVICE = {
    "no_such_port": "there is no such serial port",
    "not_a_serial_port": "that is not a serial port",
    "port_in_use": "another program has the port open; in Home Assistant, disable the UPS first",
    "no_permission": "no permission to open the port; your user may need to be in the dialout group",
    "host_unknown": "no host has that name",
    "connection_refused": "the connection was refused; check the port",
    "unreachable": "it could not be reached",
    "no_reply": "nothing answered; check the cable, and the address and protocol on the UPS",
    "garbled_reply": "the replies were garbled; check the baud rate and the wiring",
    "other_device": "a device answered, but it is not a supported UPS, or not the one named",
    "locked": "the UPS demands authentication; turn Modbus TCP encryption off",
    "refused": "the device answered with an error code; it may be busy or starting up",
    "hung_up": "the host closed the connection; check its other clients and its allowed addresses",
    "wants_tls": "the port wants TLS; turn encryption off, or use the plain port",
    "gateway_no_path": "the gateway has no route to this address (0x0A); map the address to its serial port",
    "gateway_no_reply": "the UPS did not answer the gateway (0x0B); check the address, cable and baud rate",
    "telnet_mode": "the gateway is in telnet mode; set its port to raw TCP",
    "odd_reply": "the replies had the wrong shape; check that this is the data port, in transparent mode",
    "address_out_of_range": "that UPS cannot have that address",
    "framing_not_supported": "that UPS does not use that framing",
}


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "probe",
        help="print what a UPS answers",
        description="Find a UPS and print its readings. It only reads.",
    )
    parser.set_defaults(run=partial(_run, parser))
    parser.add_argument("target", help="a serial port such as /dev/ttyUSB0, or HOST[:PORT]")
    known = parser.add_argument_group("what is not given is searched for")
    known.add_argument("--model", choices=list(DRIVERS))
    known.add_argument("--address", type=whole_number(0, 255))
    known.add_argument("--framing", choices=[framing.value for framing in Framing])
    known.add_argument("--baud", type=whole_number(300, 921_600), metavar="RATE")
    known.add_argument("--format", choices=CHARACTER_FORMATS)
    parser.add_argument(
        "--report",
        type=Path,
        metavar="FILE",
        help="write each request and reply here; default: a new file in this folder, if the search fails",
    )


def _endpoint(target: str) -> Endpoint:
    if target.strip().startswith(_SERIAL_STARTS):
        return SerialEndpoint(target.strip())
    host, port = parse_host(target)
    if port is not None and not 1 <= port <= 65535:
        raise ValueError("the port must be from 1 to 65535")
    return NetworkEndpoint(host, port or MODBUS_TCP_PORT)


def _run(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> int:
    try:
        endpoint = _endpoint(arguments.target)
    except ValueError as error:
        parser.error(str(error))
    framing = Framing(arguments.framing) if arguments.framing else None
    search = Search(endpoint, arguments.model, arguments.address, framing, arguments.baud, arguments.format)
    print("Searching. A silent line takes 45 s, and a slow gateway can take longer…", file=sys.stderr)
    evidence, path, status = Evidence(), arguments.report, 0
    try:
        asyncio.run(probe(search, evidence))
    except UpsError as error:
        named = (
            f" (it calls itself {error.name!r})" if isinstance(error, WrongDeviceError) and error.name else ""
        )
        print(f"ups-direct: {arguments.target!r}: {_ADVICE.get(error.reason, error)}{named}", file=sys.stderr)
        for model, refusal in evidence.refusals.items():
            print(f"  As {model}, it failed the check of its {refusal.check}.", file=sys.stderr)
        status = 1
        if evidence.requests:
            path = path or Path(time.strftime("ups-direct-report-%Y%m%d-%H%M%S.json"))
    return status if path is None or _write_report(path, evidence.report(search, _version())) else 1


def _version() -> str:
    return str(json.loads((Path(library.__file__).parents[1] / "manifest.json").read_bytes())["version"])


def _write_report(path: Path, report: dict[str, Any]) -> bool:
    try:
        path.write_text(json.dumps(report, indent=2) + "\n", encoding="utf-8")
    except OSError as error:
        print(f"ups-direct: cannot write the report to {str(path)!r}: {error.strerror}", file=sys.stderr)
        return False
    print(f"The report, which names no host or password, is in {str(path)!r}.", file=sys.stderr)
    return True


async def probe(search: Search, evidence: Evidence | None = None) -> None:
    pool = LinkPool()
    found = await detect(pool, search, evidence=evidence)
    _print_identity(found)
    async with pool.use(found.config.endpoint) as link:
        driver = DRIVERS[found.config.model](link, found.config, found.tuning)
        signals = list(driver.signals().values())
        plain = [signal for signal in signals if all(span.space.page is None for span in signal.source.spans)]
        look = background_look(Reader(driver), answered=True)
        values = await look.read(*(signal.source for signal in plain))
    readings = list(zip(plain, values, strict=True))
    width = max(len(signal.id) for signal in plain)
    for signal, value in readings:
        if not isinstance(signal, Alarm):
            print(f"{signal.id:{width}}  {_shown(signal, value)}")
    alarms = [(signal, causes) for signal, causes in readings if isinstance(signal, Alarm)]
    print(f"\nAlarms: {sum(causes is not None for _, causes in alarms)} of {len(alarms)} read")
    for alarm, causes in alarms:
        for cause in causes or ():
            print(f"{alarm.id:{width}}  {cause.severity.key}: {cause.name.en}")
    if len(plain) < len(signals):
        print(f"\nLeft out: {len(signals) - len(plain)} signals of modules, which take a write to select.")


def _print_identity(found: Found) -> None:
    config, identity = found.config, found.identity
    line = f"{config.framing}, address {config.address}"
    if isinstance(config.endpoint, SerialEndpoint):
        line += f", {config.endpoint.baudrate} {config.endpoint.character_format}"
    model = identity.model_id or identity.model
    print(f"{DRIVERS[config.model].title.en}: {model}, firmware {identity.firmware or 'unknown'}")
    print(f"Line: {line}")
    if found.tuning != Tuning():
        pace = {key: getattr(found.tuning, key) for key in ("timeout", "request_gap", "max_registers")}
        print("Needs:", ", ".join(f"{key} {value}" for key, value in pace.items() if value is not None))
    print(f"Status: {found.power.status if found.power else 'unknown'}\n")


def _shown(signal: Signal, value: Any) -> str:
    if value is None:
        return "unknown"
    unit = signal.quantity.unit if isinstance(signal, Measurement | Amount) else None
    return f"{value} {unit}" if unit else str(value)
