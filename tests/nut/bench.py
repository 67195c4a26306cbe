"""A server with one UPS whose snapshots the test makes up."""

from custom_components.ups_direct.nut.served import EarlyClients, ServedUps
from custom_components.ups_direct.nut.server import NutServer
from custom_components.ups_direct.nut.variables import Report
from custom_components.ups_direct.upslib.config import Tuning
from custom_components.ups_direct.upslib.model.power import Power, Status
from custom_components.ups_direct.upslib.model.signals import (
    Alarm,
    AlarmKind,
    Cause,
    Measurement,
    Quantity,
    Severity,
    Text,
)
from custom_components.ups_direct.upslib.model.snapshot import ActiveAlarm, Identity, Snapshot
from tests.nut.client import HOST, PASSWORD, USERNAME, Clients, free_port

ONLINE = Power(Status.ONLINE, True)
OUTAGE = Power(Status.ON_BATTERY, False)

_SIGNALS = {
    key: Measurement(key, Text(key, key), None, quantity)
    for key, quantity in {
        "battery_charge": Quantity.CHARGE,
        "battery_runtime": Quantity.MINUTES,
        "load": Quantity.PERCENT,
    }.items()
}


def active(name="Fan fault", kind=AlarmKind.FAN, severity=Severity.MAJOR, meaning=None):
    causes = (Cause(Text(name, name), severity, None),)
    return ActiveAlarm(Alarm("alarm", Text(name, name), None, kind, causes, meaning=meaning), causes)


class Bench:
    def __init__(self):
        self.opted_in = []
        self.allowed = ["127.0.0.0/8"]
        self.identity = Identity("Acme", "Big One")
        self.early = EarlyClients()
        self.ups = ServedUps("rack", lambda: self.opted_in, lambda: self.early)
        self.connect = Clients(free_port())
        self.refusals = []
        self.server = NutServer(
            self, HOST, self.connect.port, on_refusal=lambda _, why: self.refusals.append(why)
        )

    def show(self, power=ONLINE, *, connected=True, **more):
        snapshot = Snapshot(connected=connected, power=power, **more)
        self.ups.take(Report(snapshot, self.identity, _SIGNALS, Tuning()))

    def upses(self):
        return [self.ups]

    def find(self, name):
        return self.ups if name in ("rack", "ups") else None

    def networks(self):
        return self.allowed

    def logins(self):
        return [(USERNAME, PASSWORD)]
