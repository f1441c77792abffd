"""The threads behind `stability` and `support`."""

import threading

import pytest

from multidendro._analysis.repeats import repeat
from support import in_python

# Raises KeyboardInterrupt after the first, second, ... built-in call of the waiting thread, which
# is where Python runs a signal's handler.
INTERRUPT_EVERYWHERE = """
import itertools, sys, threading, time
from multidendro._analysis.repeats import repeat

def task(number, rng, monitor):
    time.sleep(0.001)
    monitor("work", 0.5)
    return number

def is_starting_a_thread(frame):
    while frame and frame.f_code is not threading.Thread.start.__code__:
        frame = frame.f_back
    return frame is not None

for moment in itertools.count():
    calls = itertools.count()

    def interrupt(frame, event, argument):
        if event == "c_return" and not is_starting_a_thread(frame) and next(calls) == moment:
            raise KeyboardInterrupt

    try:
        sys.setprofile(interrupt)
        results = repeat(task, 6, 0, 2, None)
        sys.setprofile(None)
        break
    except KeyboardInterrupt:
        pass
print(moment > 6, results)
"""


def test_an_interrupt_while_waiting_leaves_no_thread_stuck():
    assert in_python(INTERRUPT_EVERYWHERE, timeout=60) == "True [0, 1, 2, 3, 4, 5]\n"


def test_the_error_is_that_of_the_first_repeat_to_have_one_whichever_ends_first():
    later_failed = threading.Event()

    def task(number, rng, monitor):
        if number == 1:
            later_failed.wait(60)
        if number == 3:
            later_failed.set()
        if number in (1, 3):
            raise ValueError(f"repeat {number}")

    before = set(threading.enumerate())
    with pytest.raises(ValueError, match="repeat 1"):
        repeat(task, 50, 0, 2, None)
    assert set(threading.enumerate()) <= before
