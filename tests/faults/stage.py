"""Plays the scenes on a UPS in Home Assistant, while the UPS, the host and the wire misbehave."""

import asyncio
import random
from collections import Counter
from dataclasses import dataclass, field

from custom_components.ups_direct.upslib.drivers import DRIVERS
from tests.clock import pause_host
from tests.faults import scenes
from tests.faults.referee import Referee
from tests.faults.witness import LINES, spoil_one_in_five
from tests.integration.automations import POWER_TRIGGERS
from upslab.sim import UNTIDY, faults
from upslab.sim.framing import Message
from upslab.sim.gateway import Gateway, SecondMaster

_LOOK_EVERY = 0.25
_MEAN_SECONDS_BETWEEN_MISHAPS = 90
_LONGEST_RETURN_TO_REST = 300
_DEVICE_FAILURE, _OTHER_ERROR = 0x04, 0xE0


@dataclass(frozen=True)
class Model:
    """What only some models can be put through."""

    variant: dict = field(default_factory=dict)
    more_scenes: tuple = ()
    #: Where the simulator keeps charge and runtime.
    estimates: tuple = ()


_IN_A_SYSTEM = scenes.maintenance_bypass, scenes.isolated_from_its_system
MODELS = {
    "ita2_modbus": Model({"parallel": 2}, _IN_A_SYSTEM, (1183, 1186)),
    "ita2_ydn23": Model({"parallel": 2, "fill": 0x20}, _IN_A_SYSTEM, (0xE3,)),
    "huawei_ups5000": Model({"racks": 2}, _IN_A_SYSTEM, (40109, 40110)),
    "invt": Model({"extended": True}, (scenes.maintenance_bypass,), ((3, 55), (3, 56))),
    "apc_smart_ups": Model(estimates=(128, 130)),
    "huawei_ups2000": Model({"slow_every": 50, "rubbish_every": 7}, estimates=(12003, 12004)),
}
#: More lines, through gateways: the model, the framing and the habits that they always have.
CHEAP_GATEWAYS = {
    "ita2-modbus-tcp": ("ita2_modbus", "tcp", {}),
    "ita2-cheap-gateway": (
        "ita2_modbus",
        "tcp",
        {"transaction": 0, "unit": 255, "deaf_seconds": 1, "slot_release": 0.3},
    ),
    "ita2-short-reads": ("ita2_modbus", "tcp", {"max_registers": 8}),
    "ita2-resting-gateway": ("ita2_modbus", "tcp", {"rest": 0.3}),
    "ita2-caching-gateway": ("ita2_modbus", "rtu", {"caches": True}),
}
#: Habits under which a UPS cannot be followed in time, or at all. Any gateway takes one up now and then.
_PASSING_HABITS = (
    ("reply_delay", 1.3),
    ("hangs_up", True),
    ("tls", True),
    ("telnet", True),
    *(("odd_shape", shape) for shape in ("length", "crc", "short", "web")),
)


class Stage:
    """One UPS with its automations and a NUT client."""

    def __init__(self, rig, client, model, seed):
        self.sim, self.plant, self.line = rig.sim, rig.plant, rig.ups.line
        self.chance = random.Random(seed)
        self.referee = Referee(rig, client)
        self.mishaps = Counter()
        self._model = model
        self._now = asyncio.get_running_loop().time
        self._plan_mishap()
        self._undo = None

    @classmethod
    async def create(cls, new_rig, add_server, name, seed):
        if name in CHEAP_GATEWAYS:
            key, framing, habits = CHEAP_GATEWAYS[name]
            settings = {"transport": "tcp", "framing": framing, "gateway": Gateway(**habits)}
        else:
            key, settings = LINES[name]
        model = MODELS.get(key, Model())
        server = await add_server()
        rig = await new_rig(key, variant=model.variant, paced=True, **settings)
        await rig.listen(*POWER_TRIGGERS)
        spoil_one_in_five(rig.ups.line, DRIVERS[key].default_timing.timeout, seed)
        return cls(rig, await server.connect(), model, f"{name} {seed}")

    async def play(self, rounds, common_scenes=scenes.FOR_EVERY_UPS):
        """Each round has every scene, in a new order."""
        programme = [*common_scenes, *self._model.more_scenes]
        try:
            for _ in range(rounds):
                for scene in self.chance.sample(programme, len(programme)):
                    self.referee.begin(scene.__name__)
                    await scene(self)
                    await self._rest()
        finally:
            self.referee.stop()
            self.line.heal()

    async def set(self, hold=(0, 0), **state):
        """Change the plant, and watch it for some time within `hold`."""
        for name, value in state.items():
            setattr(self.plant, name, value)
        left = self.chance.uniform(*hold)
        await self.referee.look()
        while left > 0:
            await asyncio.sleep(_LOOK_EVERY)
            left -= _LOOK_EVERY
            self._misbehave()
            await self.referee.look()

    async def _rest(self):
        self.plant.stop_test()
        await self.set(**scenes.AT_REST)
        if not self.plant.output_on:
            self.plant.start()
        await self.set(hold=(8, 10))
        gives_up_at = self._now() + _LONGEST_RETURN_TO_REST
        while not self.referee.at_rest:
            assert self._now() < gives_up_at, "\n".join(["it does not come to rest", *self.referee.history])
            await self.set(hold=(1, 1))
        self.plant.untidiness = UNTIDY

    def _plan_mishap(self, after=0):
        self._next_mishap = self._now() + after + self.chance.expovariate(1 / _MEAN_SECONDS_BETWEEN_MISHAPS)

    def _misbehave(self):
        if self._undo and self._now() >= self._undo[0]:
            self._undo[1]()
            self._undo = None
        if self._now() < self._next_mishap:
            return
        mishaps = [self._pause, self._refusal, self._device_failure, self._slow_replies, self._dead_line]
        if self.line.transport == "tcp":
            mishaps.append(self._gateway_habit)
        if self.line.transport == "tcp" and self.line.framing == "rtu":
            mishaps.append(self._second_master)
        mishap, seconds = self.chance.choice(mishaps), self.chance.uniform(2, 25)
        self.mishaps[mishap.__name__] += 1
        self._plan_mishap(after=seconds)
        mishap(seconds)

    def _pause(self, seconds):
        self.referee.excuse("the host is paused", seconds)
        pause_host(seconds)

    def _refusal(self, seconds):
        self.referee.excuse("the estimates are refused", seconds)
        self.sim.refuse(*self._model.estimates, seconds=seconds)

    def _device_failure(self, seconds):
        """It may cost only the request that meets it, so it is no excuse."""
        self.referee.note("the UPS fails one request")
        self.sim.refuse(count=1, code=_OTHER_ERROR if self.line.framing == "ydn23" else _DEVICE_FAILURE)

    def _slow_replies(self, seconds):
        self.referee.excuse("replies take 0.6 s", seconds)
        self.sim.reply_delay = 0.6
        self._undo = self._now() + seconds, lambda: setattr(self.sim, "reply_delay", 0)

    def _dead_line(self, seconds):
        kinds = faults.Unplugged, faults.Reboot, faults.Noise, faults.GatewaySilent
        fault = self.chance.choice([kind(seconds) for kind in kinds if kind().suits(self.line)])
        self.referee.excuse(type(fault).__name__, seconds)
        self.line.inject(fault)

    def _gateway_habit(self, seconds):
        gateway, (habit, value) = self.line.gateway, self.chance.choice(_PASSING_HABITS)
        usual = getattr(gateway, habit)
        self.referee.excuse(f"the gateway has {habit}={value}", seconds)
        setattr(gateway, habit, value)
        self._undo = self._now() + seconds, lambda: setattr(gateway, habit, usual)

    def _second_master(self, seconds):
        """It asks for as many registers as one of our own requests does, from the next address."""
        self.referee.excuse("a second master polls", seconds)
        ours = self.line.requests[-1]
        elsewhere = (int.from_bytes(ours[2:4]) + 1).to_bytes(2) + ours[4:6]
        self.line.set_second_master(SecondMaster(Message(ours[0], 3, elsewhere)))
        self._undo = self._now() + seconds, lambda: self.line.set_second_master(None)

    def report(self):
        referee = self.referee

        def worst(why):
            delays = referee.delays[why]
            return f"{max(delays, default=0):.1f} s (worst of {len(delays)})"

        return (
            f"{self.plant.age / 60:.0f} min, {self.line.request_count} exchanges, "
            f"{self.mishaps.total()} mishaps, {len(referee.violations)} violations; "
            f"outage known {referee.share_known('on_battery'):.2%}, "
            f"low battery known {referee.share_known('low_battery'):.2%}; "
            f"own warning {worst('warning')}, threshold {worst('threshold')}"
        )
