"""Puts a module's rows on a part of their own or, for a built-in module, on the UPS."""

from collections.abc import Iterator
from dataclasses import replace

from ...config import Facts
from ...model.signals import Flag, Lane, Part, Signal, Text
from ...model.sources import Source
from .module_alarms import module_alarm_rows
from .module_faults import module_fault_rows
from .module_measurements import module_measurement_rows
from .module_states import module_state_rows
from .registers import LISTED_MODULES, LISTED_SIZE, module_inserted, module_online
from .series import Build

_PART_NAME = Text("Power module {number}", "功率模块{number}")


def module_rows(facts: Facts) -> Iterator[Signal]:
    if not facts["modular"]:
        for row in _rows(1, facts):
            name, variant = _of_the_module(row.name), f"built_in_{row.variant}".removesuffix("_")
            yield replace(row, key=f"module_{row.key}", name=name, variant=variant, shown=False)
        return
    for module in facts["modules"]:
        part = Part("module", str(module), _PART_NAME)
        for row in (*_presence(module, facts), *_rows(module, facts)):
            yield replace(row, part=part)


def _rows(module: int, facts: Facts) -> Iterator[Signal]:
    build = Build.of(facts)
    yield from module_alarm_rows(module, packed_only=facts["packed_alarms"])
    for table in (module_measurement_rows, module_state_rows, module_fault_rows):
        for row in table(module, build):
            yield replace(row, lane=Lane.SLOW)


def _presence(module: int, facts: Facts) -> Iterator[Flag]:
    if facts["packed_alarms"]:
        yield Flag("online", Text("Online", "模块在线"), module_online(module), lane=Lane.ALARMS)
    if module in LISTED_MODULES:
        # With its neighbours, so that the modules' flags come in one reply: equal replies in a row are
        # each asked for again, to rule out a doubled one.
        flag = module_inserted(module)
        source = Source((flag.spans[0]._replace(size=LISTED_SIZE),), lambda words: flag.decode(words[:1]))
        yield Flag("inserted", Text("Inserted", "模块插入"), source, lane=Lane.SLOW)


def _of_the_module(name: Text) -> Text:
    en = name.en if name.en[:2].isupper() else name.en[0].lower() + name.en[1:]
    return Text(f"Module {en}", f"模块{name.zh.removeprefix('模块')}")
