"""Writes Home Assistant's configuration directory."""

import json
import re
from pathlib import Path

from .launcher import CONFIGURED, HOST

_CORE = """
  name: Demo
  latitude: 52.37
  longitude: 4.89
  elevation: 0
  unit_system: metric
  time_zone: UTC
  country: NL
  currency: EUR
  language: {language}
  auth_providers:
    - type: trusted_networks
      trusted_networks: [127.0.0.1/32]
      allow_bypass_login: true
    - type: homeassistant"""

_SECTIONS = {
    # The camera platform is always loaded, and misses a library that only cameras need.
    "logger": """
  default: warning
  filters:
    homeassistant.components.camera.img_util: ["Error loading libturbojpeg"]""",
    # Always loaded, never used.
    "ffmpeg": '\n  ffmpeg_bin: "true"',
    "automation": " !include automations.yaml",
    **dict.fromkeys(CONFIGURED, ""),
}


def write_config(directory: Path, *, port: int, language: str, yaml: str) -> None:
    """Write the configuration, keeping users, entries and history.

    A top-level key in `yaml` replaces ours of the same name.
    """
    given = set(re.findall(r"^(\w+):", yaml, re.MULTILINE))
    if reserved := given & {"homeassistant", "http"}:
        raise ValueError(f"{' and '.join(sorted(reserved))} cannot be replaced: login and loopback need it")
    sections = {"homeassistant": _CORE.format(language=json.dumps(language)), **_SECTIONS}
    ours = "".join(f"{key}:{body}\n" for key, body in sections.items() if key not in given)

    storage = directory / ".storage"
    storage.mkdir(parents=True, exist_ok=True)
    (directory / "configuration.yaml").write_text(ours + yaml, encoding="utf-8")
    if not (directory / "automations.yaml").exists():
        (directory / "automations.yaml").write_text("[]\n")
    # In YAML this would revert to all interfaces after five minutes. Each release migrates version 1.
    _store(storage / "http", 1, {"server_host": [HOST], "server_port": port, "ip_ban_enabled": False})
    if not (storage / "onboarding").exists():
        # These steps would set up integrations that use the internet.
        _store(storage / "onboarding", 4, {"done": ["core_config", "analytics", "integration"]})


def has_owner(directory: Path) -> bool:
    """Tell whether an earlier run created the user."""
    return "user" in json.loads((directory / ".storage/onboarding").read_text())["data"]["done"]


def link_integration(directory: Path, integration: Path) -> None:
    """Make an integration's folder appear under `custom_components`."""
    link = directory / "custom_components" / integration.name
    link.parent.mkdir(exist_ok=True)
    # As a namespace package, this directory would lose to an installed copy of the project.
    (link.parent / "__init__.py").touch()
    if link.is_symlink():
        link.unlink()
    link.symlink_to(integration.resolve(), target_is_directory=True)


def _store(path: Path, version: int, data: object) -> None:
    path.write_text(json.dumps({"version": version, "minor_version": 1, "key": path.name, "data": data}))
