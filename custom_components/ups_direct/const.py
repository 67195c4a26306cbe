"""Names that are stored in config entries, or shared between modules."""

from typing import Final

DOMAIN: Final = "ups_direct"

MINOR_VERSION_WITH_BUTTON_DELAY: Final = 2
"""Older entries keep their button's timing, so a migration that raises their minor version must mark them."""

CONF_ALLOW_POWER_CONTROL: Final = "allow_power_control"
CONF_BAUDRATE: Final = "baudrate"
CONF_CHARACTER_FORMAT: Final = "character_format"
CONF_FACTS: Final = "facts"
CONF_FRAMING: Final = "framing"
CONF_LOCAL_ECHO: Final = "local_echo"
CONF_LOW_BATTERY_CHARGE: Final = "low_battery_charge"
CONF_LOW_BATTERY_RUNTIME: Final = "low_battery_runtime"
CONF_MAX_REGISTERS: Final = "max_registers"
CONF_MEASUREMENT_INTERVAL: Final = "measurement_interval"
CONF_REQUEST_GAP: Final = "request_gap"
CONF_STATUS_INTERVAL: Final = "status_interval"
CONF_UNVERIFIED: Final = "unverified"

# Values of CONF_TYPE, and the flow steps that make such entries.
TYPE_SERIAL: Final = "serial"
TYPE_NETWORK: Final = "network"
TYPE_NUT_SERVER: Final = "nut_server"

# The NUT server's entry.
CONF_ALIAS_UPS: Final = "alias_ups"
CONF_ALLOW_CLIENT_SHUTDOWN: Final = "allow_client_shutdown"
CONF_ALLOWED_NETWORKS: Final = "allowed_networks"
CONF_EARLY_CLIENTS: Final = "early_clients"
CONF_EARLY_SECONDS: Final = "early_seconds"
CONF_FIXED_LOGINS: Final = "fixed_logins"
CONF_NAMES: Final = "names"
CONF_REPORT_ALARM: Final = "report_alarm"
CONF_REPORT_BYPASS: Final = "report_bypass"
