"""One client's conversation: a request in, the reply's lines out."""

from collections.abc import Iterable
from typing import Protocol

from .access import Refusal
from .roster import Host
from .served import ServedUps
from .variables import Variable
from .wire import LONGEST_VALUE, NutError, quote, split

_COMMANDS = "HELP VER PROTVER GET LIST USERNAME PASSWORD LOGIN LOGOUT ATTACH DETACH"
# Clients look for the release between "upsd" and "-", or as the fifth word. 2.8.0 is the one whose protocol
# is spoken here. WinNUT misreads a reply that starts with "Network".
_VERSION = "UPS Direct NUT upsd 2.8.0 - read-only"
_OF_A_PRIMARY = {"PRIMARY": Refusal.PRIMARY, "MASTER": Refusal.PRIMARY, "FSD": Refusal.FSD}


class Site(Protocol):
    """What a session needs of the server."""

    def upses(self) -> Iterable[ServedUps]: ...

    def find(self, name: str) -> ServedUps | None: ...

    def accepts(self, address: str, username: str, password: str) -> bool: ...

    def refused(self, address: str, why: Refusal) -> None: ...

    def clients_of(self, ups: ServedUps) -> list[str]: ...


class Session:
    """Has no way to change anything but its own login."""

    def __init__(self, site: Site, address: str) -> None:
        self.address = address
        self.logged_in = False
        self.ups: ServedUps | None = None
        """The UPS that feeds this client."""
        self.finished = False
        self._site = site
        self._credentials: dict[str, str] = {}
        self._hosts: dict[ServedUps, Host] = {}

    def answer(self, line: bytes) -> bytes:
        try:
            words = split(line)
            reply = self._obey(words[0].upper(), words[1:]) if words else []
        except NutError as error:
            reply = [f"ERR {error}"]
        return "".join(f"{text}\n" for text in reply).encode("ascii")

    def end(self) -> None:
        self.finished = True
        while self._hosts:
            ups, host = self._hosts.popitem()
            ups.hosts.leave(host)

    def _obey(self, command: str, arguments: list[str]) -> list[str]:
        match command, arguments:
            case "GET", [subject, *rest]:
                return [self._get(subject.upper(), rest)]
            case "LIST", [subject, *rest]:
                rows = self._list(subject.upper(), rest)
                heading = " ".join(("LIST", subject.upper(), *rest))
                return [f"BEGIN {heading}", *rows, f"END {heading}"]
            case "USERNAME" | "PASSWORD", [value]:
                # Once each, so that a connection is good for one guess.
                if command in self._credentials:
                    raise NutError(f"ALREADY-SET-{command}")
                self._credentials[command] = value
                return ["OK"]
            case "LOGIN" | "ATTACH", [] | [_]:
                self._log_in(*arguments)
                return ["OK"]
            case "LOGOUT" | "DETACH", []:
                self.end()
                return ["OK Goodbye"]
            case "VER", []:
                return [_VERSION]
            case "NETVER" | "PROTVER", []:
                return ["1.3"]
            case "HELP", []:
                return [f"Commands: {_COMMANDS}"]
            case "STARTTLS", _:
                raise NutError("FEATURE-NOT-CONFIGURED")
            case "SET" | "INSTCMD" | "FSD" | "PRIMARY" | "MASTER", _:
                if command in _OF_A_PRIMARY:
                    self._site.refused(self.address, _OF_A_PRIMARY[command])
                raise NutError("ACCESS-DENIED")
        known = command in (*_COMMANDS.split(), "NETVER")
        raise NutError("INVALID-ARGUMENT" if known else "UNKNOWN-COMMAND")

    def _get(self, subject: str, arguments: list[str]) -> str:
        match subject, arguments:
            case "VAR", [name, key]:
                value = quote(self._variable(name, key).value)
            case "DESC", [name, key]:
                value = quote(self._variable(name, key).description)
            case "TYPE", [name, key]:
                value = "NUMBER" if self._variable(name, key).is_number else f"STRING:{LONGEST_VALUE}"
            case "UPSDESC", [name]:
                value = quote(self._find(name).description)
            case "NUMLOGINS" | "NUMATTACH", [name]:
                value = str(len(self._site.clients_of(self._find(name))))
            case "CMDDESC", [name, _]:
                self._find(name)
                raise NutError("CMD-NOT-SUPPORTED")
            case _:
                raise NutError("INVALID-ARGUMENT")
        # The arguments are safe to repeat: each has matched one of our names.
        return " ".join((subject, *arguments, value))

    def _list(self, subject: str, arguments: list[str]) -> list[str]:
        match subject, arguments:
            case "UPS", []:
                return [f"UPS {ups.name} {quote(ups.description)}" for ups in self._site.upses()]
            case "VAR", [name]:
                return [f"VAR {name} {key} {quote(each.value)}" for key, each in self._read(name).items()]
            case "CLIENT", [name]:
                return [f"CLIENT {name} {address}" for address in self._site.clients_of(self._find(name))]
            case "RW" | "CMD", [name]:
                self._find(name)
            case "ENUM" | "RANGE", [name, key]:
                self._variable(name, key)
            case _:
                raise NutError("INVALID-ARGUMENT")
        return []

    def _log_in(self, name: str | None = None) -> None:
        if self.logged_in:
            raise NutError("ALREADY-LOGGED-IN")
        for part in ("USERNAME", "PASSWORD"):
            if part not in self._credentials:
                self._site.refused(self.address, Refusal.LOGIN)
                raise NutError(f"{part}-REQUIRED")
        if not self._site.accepts(self.address, self._credentials["USERNAME"], self._credentials["PASSWORD"]):
            raise NutError("ACCESS-DENIED")
        if name is not None:
            if self._site.find(name.lower()) is None:
                self._site.refused(self.address, Refusal.UPS_NAME)
            self._attach(self._find(name))
        self.logged_in = True

    def _attach(self, ups: ServedUps) -> None:
        self.ups = ups
        if reader := self._hosts.get(ups):
            ups.hosts.leave(reader)
        self._hosts[ups] = ups.hosts.arrive(self.address, logged_in=True)

    def _find(self, name: str) -> ServedUps:
        ups = self._site.find(name.lower())
        if ups is None:
            raise NutError("UNKNOWN-UPS")
        return ups

    def _read(self, name: str, *, reads_status: bool = True) -> dict[str, Variable]:
        ups = self._find(name)
        # WinNUT logs in without naming a UPS, and upsmon does not log in again to one that was re-added.
        if self.logged_in and ups is not self.ups and self.ups not in list(self._site.upses()):
            self._attach(ups)
        if ups not in self._hosts:
            self._hosts[ups] = ups.hosts.arrive(self.address, logged_in=False)
        variables = ups.read(self._hosts[ups], reads_status=reads_status)
        if variables is None:
            raise NutError("DATA-STALE")
        return variables

    def _variable(self, name: str, key: str) -> Variable:
        for known, variable in self._read(name, reads_status=key.lower() == "ups.status").items():
            if known.lower() == key.lower():
                return variable
        raise NutError("VAR-NOT-SUPPORTED")
