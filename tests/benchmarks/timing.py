"""What our side and the peers' side of the speed benchmark share."""

import json
import os
import sys
import time

SIZE = (1600, 900)
FIRST_VIEW_S = 800

COUNTS_CPU = os.environ.get("BENCHMARK_CLOCK") == "cpu"
clock = time.process_time if COUNTS_CPU else time.perf_counter
clock_beside_work = time.thread_time if COUNTS_CPU else time.perf_counter
"""For the window's thread, while other threads are meant to be busy."""


def until_painted(act, is_done=lambda: True, clock=clock):
    """The time of `act` and of the turns of Qt's loop that put its change on screen."""
    from PySide6.QtCore import QEventLoop
    from PySide6.QtWidgets import QApplication

    started = clock()
    act()
    while not is_done():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    for _ in range(3):
        QApplication.processEvents()
    return clock() - started


def take_turns(window, **tasks):
    """Do each task that speed.py asks for, with the window in front, and answer with its value."""
    from PySide6.QtTest import QTest

    answer("ready")
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        window.raise_()
        window.activateWindow()
        QTest.qWait(30)
        answer(tasks[name](*arguments))
    os._exit(0)


def answer(value):
    print(json.dumps({"answer": value}), flush=True)


def since_launch():
    if COUNTS_CPU:
        return clock()
    return time.time() - float(os.environ["STARTED_AT"])


def finish(value):
    answer(value)
    os._exit(0)
