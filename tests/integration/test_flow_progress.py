"""A dialog that starts to listen late still learns that the search is over."""

import asyncio

from homeassistant.data_entry_flow import EVENT_DATA_ENTRY_FLOW_PROGRESSED, FlowResultType
from pytest_homeassistant_custom_component.common import async_capture_events

from tests.clock import until


async def test_the_end_of_the_search_is_repeated_until_it_is_fetched(clock, hass, tmp_path):
    flows = hass.config_entries.flow
    flow_id = (await flows.async_init("ups_direct", context={"source": "user"}))["flow_id"]
    await flows.async_configure(flow_id, {"next_step_id": "serial"})
    early = async_capture_events(hass, EVENT_DATA_ENTRY_FLOW_PROGRESSED)
    step = await flows.async_configure(flow_id, {"device": str(tmp_path / "missing")})
    assert step["type"] is FlowResultType.SHOW_PROGRESS
    await until(lambda: early)

    late = async_capture_events(hass, EVENT_DATA_ENTRY_FLOW_PROGRESSED)
    await asyncio.sleep(2.5)
    assert [event.data["flow_id"] for event in late] == [flow_id] * 2

    assert (await flows.async_configure(flow_id))["errors"] == {"base": "no_such_port"}
    late.clear()
    await asyncio.sleep(60)
    assert late == []
