"""What our side and the peers' side of the speed benchmark share."""

import json
import os
import sys
import time

SIZE = (1600, 900)
FIRST_VIEW_S = 800

clock = time.process_time if os.environ.get("BENCHMARK_CLOCK") == "cpu" else time.perf_counter


def until_painted(act, is_done=lambda: True):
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
    if clock is time.process_time:
        return clock()
    return time.time() - float(os.environ["STARTED_AT"])


def finish(value):
    answer(value)
    os._exit(0)
