"""A virtual clock for the event loop, so that time-outs cost no real time and no test is timed.

The bytes still cross real ptys and sockets. The clock stands still while any of them is ready or a
thread is working, and otherwise jumps to the next timer.
"""

import asyncio
import select
from contextlib import contextmanager
from unittest.mock import patch

_THREAD_POLL = 0.002


class _VirtualClock:
    def __init__(self, now):
        self.now = now

    def __call__(self):
        return self.now


def pause_host(seconds):
    """Freeze this machine, as a VM snapshot does: time passes and nothing runs. The plant lives on."""
    asyncio.get_running_loop().time.now += seconds


@contextmanager
def virtual_time(loop):
    selector = loop._selector
    real_select, real_run_in_executor = selector.select, loop.run_in_executor
    clock = _VirtualClock(loop.time())
    threads = set()

    def run_in_executor(*args):
        future = real_run_in_executor(*args)
        threads.add(future)
        future.add_done_callback(threads.discard)
        return future

    def jump_or_select(timeout):
        events = real_select(0)
        if events or timeout == 0:
            return events
        if threads or timeout is None:
            return real_select(_THREAD_POLL)
        if _bytes_on_their_way(selector):
            return real_select(_THREAD_POLL)
        clock.now += timeout
        return []

    with (
        patch.object(loop, "time", clock),
        patch.object(loop, "run_in_executor", run_in_executor),
        patch.object(selector, "select", jump_or_select),
    ):
        yield


def _bytes_on_their_way(selector):
    # A pty hands bytes over in a kernel worker. poll() waits for that worker; epoll does not.
    poll = select.poll()
    for key in selector.get_map().values():
        poll.register(key.fd, select.POLLIN if key.events & 1 else 0)
    return any(events & select.POLLIN for _, events in poll.poll(0))


async def until(condition, timeout=30):
    """Wait until `condition()` is true; returns the loop seconds that it took."""
    loop = asyncio.get_running_loop()
    started = loop.time()
    while not condition():
        assert loop.time() - started < timeout, f"still false after {timeout} s"
        await asyncio.sleep(0.02)
    return loop.time() - started
