"""Everything that can go wrong between us and a UPS."""

from enum import StrEnum


class UpsError(Exception):
    """Base of all errors; `reason` is a stable name for the cause."""

    reason: str = "unknown"

    @property
    def placeholders(self) -> dict[str, str]:
        """What the text for `reason` has blanks for."""
        return {}


class LibraryError(UpsError):
    """A library that we depend on cannot be imported, raises, or gives wrong bytes."""

    reason = "library_broken"

    def __init__(self, library: str, version: str = "?") -> None:
        super().__init__(f"{library} {version} does not work as expected")
        self.library, self.version = library, version

    @property
    def placeholders(self) -> dict[str, str]:
        return {"library": self.library, "version": self.version}


class LinkFailure(StrEnum):
    """Why a port or socket cannot be used."""

    NO_SUCH_PORT = "no_such_port"
    NOT_A_SERIAL_PORT = "not_a_serial_port"
    PORT_IN_USE = "port_in_use"
    NO_PERMISSION = "no_permission"
    HOST_UNKNOWN = "host_unknown"
    CONNECTION_REFUSED = "connection_refused"
    UNREACHABLE = "unreachable"
    RFC2217_FAILED = "rfc2217_failed"
    LINE_CONFLICT = "line_conflict"
    CLOSED = "link_closed"


class LinkError(UpsError):
    """The port or socket is not open, so nothing was sent."""

    def __init__(self, failure: LinkFailure) -> None:
        super().__init__(failure.replace("_", " "))
        self.reason = failure.value


class Symptom(StrEnum):
    """What a gateway or server did in place of passing on a reply."""

    HUNG_UP = "hung_up"
    WANTS_TLS = "wants_tls"
    GATEWAY_NO_PATH = "gateway_no_path"
    GATEWAY_NO_REPLY = "gateway_no_reply"
    TELNET_MODE = "telnet_mode"
    ODD_REPLY = "odd_reply"


class UnansweredError(UpsError):
    """A request went out, and no reply that is surely its own came back."""

    reason = "no_reply"

    def __init__(self, detail: str = "no reply", symptom: Symptom | None = None) -> None:
        super().__init__(detail)
        self.symptom = symptom
        if symptom:
            self.reason = symptom.value


class GarbledReplyError(UnansweredError):
    """Bytes came back, but not a valid reply."""

    reason = "garbled_reply"


class AmbiguousReplyError(UnansweredError):
    """A valid reply came back, but it may belong to an earlier request."""

    reason = "garbled_reply"


class NotReadyError(UnansweredError):
    """The UPS answered, but needs a moment before this block can be read."""


class StillWorkingError(UnansweredError):
    """The UPS has accepted a write, and has yet to carry it out."""


class RefusedError(UpsError):
    """The UPS answered with an error code."""

    reason = "refused"

    def __init__(self, code: int) -> None:
        super().__init__(f"refused with code 0x{code:02X}")
        self.code = code

    @property
    def is_device_failure(self) -> bool:
        """Modbus's 0x04. One register behind a dead sensor can earn it for every block that holds it."""
        return self.code == 0x04

    @property
    def placeholders(self) -> dict[str, str]:
        return {"code": f"0x{self.code:02X}"}


class UnsupportedError(RefusedError):
    """The UPS does not have what was asked for, so asking again is no use."""


class LockedError(RefusedError):
    """The UPS wants an authentication that its document does not define."""

    reason = "locked"


class Check(StrEnum):
    """What a device failed. The later in this list, the more it has shown that it is that model."""

    REGISTERS = "registers"
    """It refuses what the model must answer, or all of that is empty: there is nothing to poll."""
    STATUS = "status"
    MEASUREMENTS = "measurements"
    PHASES = "phases"
    REPLIES = "replies"
    MAKER = "maker"
    """It names another maker, or an unknown series."""
    NAME = "name"
    """It names nothing, and its values are right."""
    LOOK_ALIKE = "look_alike"


class WrongDeviceError(UpsError):
    """Something answers, but it is not the UPS that this driver knows."""

    reason = "other_device"

    def __init__(self, detail: str, *, name: str | None = None, check: Check = Check.REGISTERS) -> None:
        super().__init__(detail)
        self.name = name
        self.check = check

    @property
    def look_alike(self) -> bool:
        """Whether it is a known relative whose commands mean other things, and must never be added."""
        return self.check is Check.LOOK_ALIKE

    @property
    def closeness(self) -> int:
        """Of several drivers' refusals, the highest tells the owner most."""
        return list(Check).index(self.check)


class NotConnectedError(UpsError):
    """The UPS is not answering, so nothing was sent."""

    reason = "not_connected"


class CommandUnconfirmedError(UpsError):
    """A command was sent once, and may or may not have been carried out."""

    reason = "command_unconfirmed"


class CommandInTransitError(CommandUnconfirmedError):
    """It went over a transport that cannot take it back, so it may also arrive later."""

    reason = "command_in_transit"


class SettingUnconfirmedError(UpsError):
    """A setting was written, but could not be read back."""

    reason = "setting_unconfirmed"


class SettingInTransitError(SettingUnconfirmedError):
    """It went over a transport that cannot take it back, so it may also arrive later."""

    reason = "setting_in_transit"


class SettingPendingError(SettingUnconfirmedError):
    """The UPS said that it is still working on the setting, and has not shown it since."""

    reason = "setting_pending"


class SettingNotAppliedError(UpsError):
    """A setting reads back as something other than what was written."""

    reason = "setting_not_applied"


class InvalidValueError(UpsError):
    """A value is outside what the UPS's document allows, so nothing was sent."""

    reason = "invalid_value"


class UnverifiedError(InvalidValueError):
    """The unit failed a check, and its owner has not confirmed its readings, so nothing was sent."""

    reason = "unverified"


class ShutdownRunningError(InvalidValueError):
    """The UPS would ignore a new delay and keep to its countdown, so nothing was sent."""

    reason = "shutdown_running"


class BatteryTestDeclinedError(UpsError):
    """The UPS acknowledged the command, and then said that it cannot run a test now."""

    reason = "test_declined"


class InverterStoppedError(InvalidValueError):
    """The UPS takes this command only while its inverter runs, so nothing was sent."""

    reason = "inverter_stopped"


class UnknownCodeError(UpsError):
    """A field holds a code that its document does not list."""

    reason = "unknown_code"
