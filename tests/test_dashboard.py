"""The view of stock cards that `upslab` makes."""

from upslab.dashboard import ups_view

BUTTONS = [
    f"button.hall_{name}"
    for name in ("start_battery_test", "stop_battery_test", "start", "shut_down", "cancel_shutdown")
]


def cards(*entity_ids):
    return [card for section in ups_view("Hall", "hall", entity_ids)["sections"] for card in section["cards"]]


def test_each_button_asks_and_then_presses_only_itself():
    buttons = [card for card in cards(*BUTTONS) if "entity" in card]
    assert [card["entity"] for card in buttons] == BUTTONS
    for card in buttons:
        for action in (card["tap_action"], card["icon_tap_action"]):
            assert action["confirmation"]["text"]
            assert action["target"] == {"entity_id": card["entity"]}


def test_a_section_without_entities_is_left_out():
    headings = [card["heading"] for card in cards("sensor.hall_output_power") if "heading" in card]
    assert headings[0] == "Hall"
    assert "Power" in headings
    assert "Controls" not in headings
