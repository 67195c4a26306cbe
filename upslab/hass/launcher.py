"""The part that runs in Home Assistant's own Python, where this project may not be installed.

python -P launcher.py requirements     the packages it needs to boot, from its manifests
python -P launcher.py run ARGUMENTS    `hass ARGUMENTS`, kept to loopback, until standard input closes
python -P launcher.py run --prelude FILE ARGUMENTS    the same, after running a Python file in its process
"""

import json
import os
import runpy
import signal
import sys
import threading
from pathlib import Path
from typing import Any, NoReturn

HOST = "127.0.0.1"
CONFIGURED = (
    "frontend",
    "config",
    "recorder",
    "history",
    "logbook",
    "energy",
    "repairs",
    "diagnostics",
    "usb",
)
# Loaded whatever the configuration says, and of no use without the internet.
_LEFT_OUT = {"analytics", "marketplace"}


def requirements() -> list[str]:
    """List the requirements of every integration that gets loaded."""
    from homeassistant import bootstrap

    components = Path(bootstrap.__file__).parent / "components"
    pending = {*bootstrap.CORE_INTEGRATIONS, *bootstrap.DEFAULT_INTEGRATIONS, *CONFIGURED} - _LEFT_OUT
    pending.add("hassio")  # Not set up, but usb imports it.
    seen: set[str] = set()
    found: set[str] = set()
    while pending:
        seen.add(domain := pending.pop())
        manifest = json.loads((components / domain / "manifest.json").read_text())
        found.update(manifest.get("requirements", []))
        pending |= set(manifest.get("dependencies", [])) - seen
    return sorted(found, key=str.lower)


def _replace(module: object, name: str, value: object) -> None:
    getattr(module, name)  # Fail loudly if a release renames it.
    setattr(module, name, value)


def _keep_to_loopback() -> None:
    """Turn off the network use that no setting turns off."""
    from aiohttp.abc import AbstractResolver
    from homeassistant import bootstrap
    from homeassistant.components.network import util as network_util
    from homeassistant.helpers import aiohttp_client

    class NoResolver(AbstractResolver):
        async def resolve(self, host: str, port: int = 0, family: int = 0) -> NoReturn:
            raise OSError(None, f"This Home Assistant is offline: not resolving {host}")

        async def close(self) -> None:
            """Hold nothing."""

        real_close = close

    from_config = bootstrap.async_from_config_dict

    async def refuse_recovery(config: Any, hass: Any) -> Any:
        if hass.config.recovery_mode:
            raise RuntimeError("Start-up failed (see above); not entering recovery mode")
        return await from_config(config, hass)

    bootstrap.DEFAULT_INTEGRATIONS.difference_update(_LEFT_OUT)
    # Recovery mode loads the cloud integration and can listen on every interface.
    _replace(bootstrap, "async_from_config_dict", refuse_recovery)
    # This would connect UDP sockets to public addresses to learn the route.
    _replace(network_util, "async_get_source_ip", lambda target_ip: HOST)
    # The first client session, for any brand icon, would start mDNS and call a CDN.
    _replace(aiohttp_client, "_async_make_resolver", lambda hass: NoResolver())


def _stop_with_parent() -> None:
    """Wait for the parent's end of the pipe to close, as it does even when the parent is killed."""
    while os.read(0, 1024):
        pass
    os.kill(os.getpid(), signal.SIGTERM)


def run(arguments: list[str]) -> int:
    """Run Home Assistant and return its exit code."""
    from homeassistant.__main__ import main as hass

    threading.Thread(target=_stop_with_parent, daemon=True).start()
    _keep_to_loopback()
    sys.argv = ["hass", *arguments]
    return hass()


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["requirements"]:
            print("\n".join(requirements()))
        case ["run", "--prelude", prelude, *hass_arguments]:
            runpy.run_path(prelude, run_name="__main__")
            sys.exit(run(hass_arguments))
        case ["run", *hass_arguments]:
            sys.exit(run(hass_arguments))
        case _:
            sys.exit(__doc__)
