"""Properties of the frame parsers, the decoders and the read planner.

Seeded and quick. For a long run with fresh examples: FUZZ_EXAMPLES=100000.
"""

import os
import struct

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest

from custom_components.ups_direct.upslib.drivers import DRIVERS
from custom_components.ups_direct.upslib.drivers.ita2.frames import FRAMES, fits
from custom_components.ups_direct.upslib.errors import UnknownCodeError
from custom_components.ups_direct.upslib.link import ydn23
from custom_components.ups_direct.upslib.link.endpoint import Framing
from custom_components.ups_direct.upslib.link.modbus import ModbusRequest
from custom_components.ups_direct.upslib.model import signals
from custom_components.ups_direct.upslib.model.sources import Block, Cell, Space
from custom_components.ups_direct.upslib.planner import Layout, plan
from upslab.generate.catalog import all_rows

FUZZ = int(os.environ.get("FUZZ_EXAMPLES", "0"))
examples = settings(
    max_examples=FUZZ or 60,
    derandomize=not FUZZ,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

CHECKED = [Framing.RTU, Framing.RTU_SWAPPED_CRC, Framing.ASCII]
words = st.lists(st.integers(0, 0xFFFF), min_size=1, max_size=20)
units = st.integers(1, 247)
noise = st.binary(max_size=40)
infos = st.lists(st.none() | st.integers(0, 255), max_size=70)


def modbus_reply(framing, unit, values):
    """Built from the Modbus specification, with none of the library's code."""
    message = struct.pack(f">BBB{len(values)}H", unit, 3, 2 * len(values), *values)
    if framing is Framing.TCP:
        return struct.pack(">HHH", 0x1234, 0, len(message)) + message
    if framing is Framing.ASCII:
        return b":%s%02X\r\n" % (message.hex().upper().encode(), -sum(message) & 0xFF)
    crc = 0xFFFF
    for byte in message:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return message + crc.to_bytes(2, "little" if framing is Framing.RTU else "big")


def modbus_values(framing, unit, count, data):
    request = ModbusRequest(framing, unit, ReadHoldingRegistersRequest(address=0, count=count), 0x1234)
    match = request.find_reply(data)
    return list(struct.unpack(f">{count}H", match.payload[2:])) if match and match.payload[0] == 3 else None


def ydn23_reply(info):
    text = "".join("  " if byte is None else f"{byte:02X}" for byte in info)
    check = -sum(int(digit, 16) for digit in f"{len(text):03X}") % 16
    body = f"21012A00{check:X}{len(text):03X}{text}".encode()
    return b"~%s%04X\r" % (body, -sum(body) % 65536)


def ydn23_info(data):
    match = ydn23.Ydn23Request(0x21, 1, 0x42, fits=lambda info: True).find_reply(data)
    return ydn23.parse(match.payload).info if match else None


def flipped(frame, position):
    damaged = bytearray(frame)
    damaged[position // 8 % len(frame)] ^= 1 << position % 8
    return bytes(damaged)


@examples
@given(st.sampled_from([*CHECKED, Framing.TCP]), units, words, noise, noise)
def test_modbus_reply_is_found_in_noise(framing, unit, values, before, after):
    after = b"" if framing is Framing.TCP else after
    assert (
        modbus_values(framing, unit, len(values), before + modbus_reply(framing, unit, values) + after)
        == values
    )


@examples
@given(st.sampled_from(CHECKED), units, words, st.integers(0))
def test_modbus_flipped_bit_gives_no_other_value(framing, unit, values, position):
    assert modbus_values(
        framing, unit, len(values), flipped(modbus_reply(framing, unit, values), position)
    ) in (None, values)


@examples
@given(st.sampled_from([*CHECKED, Framing.TCP]), units, units, words, st.integers(1, 20), st.integers(1, 60))
def test_modbus_reply_that_is_cut_short_or_not_ours_gives_nothing(framing, unit, other, values, count, cut):
    reply = modbus_reply(framing, unit, values)
    assert modbus_values(framing, unit, len(values), reply[:-cut]) is None
    assume((other, count) != (unit, len(values)))
    assert modbus_values(framing, other, count, reply) is None


@examples
@given(infos, noise, noise)
def test_ydn23_reply_is_found_in_noise(info, before, after):
    assert ydn23_info(before + ydn23_reply(info) + after) == info


@examples
@given(infos, st.integers(0), st.integers(1, 60))
def test_ydn23_damage_gives_no_other_value(info, position, cut):
    assert ydn23_info(flipped(ydn23_reply(info), position)) in (None, info)
    assert ydn23_info(ydn23_reply(info)[:-cut]) is None


@examples
@given(st.binary(max_size=300) | st.text(":~\r\n 0123456789ABCDEFa", max_size=80).map(str.encode))
def test_noise_is_no_reply(data):
    assert ydn23_info(data) is None
    assert all(modbus_values(framing, 1, 4, data) is None for framing in (*CHECKED, Framing.TCP))


@examples
@given(st.lists(st.sampled_from([None, 0, 1, 2, 4, 8, 0x0A, 0xE0, 0xE1, 0xF0]), max_size=30))
def test_what_passes_for_a_status_frame_passes_for_no_other_polled_frame(info):
    assert not fits(0x43, {}, info) or not any(
        fits(other, {}, info) for other in FRAMES.keys() - {0x43, 0x51}
    )


ROWS = {
    model: list({(row.name_key(model), row.source.note): row for row in all_rows(driver)}.values())
    for model, driver in DRIVERS.items()
}


@pytest.mark.parametrize("model", DRIVERS)
@settings(examples, max_examples=FUZZ // 20 or 15)
@given(st.randoms(use_true_random=True))
def test_any_words_decode_to_a_value_of_the_right_kind(model, random):
    top = (1 << DRIVERS[model].cell_bits) - 1
    for row in ROWS[model]:
        raw = [
            random.choice((None, 0, 1, 2, top, top >> 1, random.randint(0, top))) for _ in row.source.cells
        ]
        assert row.source.decode([None] * len(raw)) is None, f"{row.key} has a value though nothing was read"
        try:
            value = row.source.decode(raw)
        except UnknownCodeError:
            continue
        if value is None:
            continue
        match row:
            case signals.Setting():
                assert row.accepts(value), row.key
            case signals.Alarm():
                assert set(value) <= set(row.causes)
            case signals.State():
                assert value in [option.key for option in row.options]
            case signals.Measurement(quantity=signals.Quantity.CHARGE):
                assert 0 <= value <= 100, row.key
            case signals.Measurement():
                assert type(value) in (int, float), row.key
            case signals.Flag():
                assert isinstance(value, bool), row.key
            case _:
                assert value.isprintable(), row.key


SPACE = Space(3)
addresses = st.integers(0, 120)
spans = st.builds(Block, st.just(SPACE), addresses, st.integers(1, 2))


@examples
@given(
    st.lists(spans, max_size=25),
    st.sets(addresses, max_size=10),
    st.sets(addresses, max_size=5),
    st.integers(2, 60),
)
def test_plan_reads_all_that_is_wanted_and_nothing_forbidden(wanted, holes, cuts, max_size):
    layout = Layout(request_time=13, cell_time=2, max_size=max_size)
    blocks = plan(
        wanted, lambda _: layout, lambda cell: cell.address not in holes, {Cell(SPACE, cut) for cut in cuts}
    )

    read = [address for block in blocks for address in block.addresses]
    assert len(read) == len(set(read))
    assert holes.isdisjoint(read)
    possible = {span for span in wanted if holes.isdisjoint(span.addresses)}
    for span in possible:
        assert any(set(span.addresses) <= set(block.addresses) for block in blocks)
    tied = {span.start + 1 for span in possible if span.size == 2}
    for block in blocks:
        assert block.size <= max_size or tied.issuperset(block.addresses[1:])
        assert cuts.isdisjoint(set(block.addresses[1:]) - tied)


@examples
@given(st.lists(addresses, min_size=1, max_size=8, unique=True).map(sorted), st.integers(1, 60))
def test_no_plan_is_quicker(wanted, max_size):
    layout = Layout(request_time=13, cell_time=2, max_size=max_size)

    def every_way(rest):
        if not rest:
            yield 0
        for count, last in enumerate(rest, 1):
            if last - rest[0] < max_size:
                yield from (layout.duration(last - rest[0] + 1) + more for more in every_way(rest[count:]))

    blocks = plan([Block(SPACE, address, 1) for address in wanted], lambda _: layout, lambda _: True)
    assert sum(layout.duration(block.size) for block in blocks) == min(every_way(wanted))
