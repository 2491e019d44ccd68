"""What our side and the peer's side of the speed benchmark share."""

import json
import os
import statistics
import time

SIZE = (1600, 900)


def until_painted(act):
    """A change reaches the screen in up to three turns of Qt's loop."""
    from PySide6.QtWidgets import QApplication

    started = time.perf_counter()
    act()
    for _ in range(3):
        QApplication.processEvents()
    return time.perf_counter() - started


def median_frame(step, count):
    """`step` scrolls by 1 or -1 quarter pages: four forward, then four back."""
    # Each series starts rested: under sustained load a shared processor slows down.
    time.sleep(0.5)
    directions = [1 if frame // 4 % 2 == 0 else -1 for frame in range(count)]
    return statistics.median(until_painted(lambda way=way: step(way)) for way in directions)


def best_of_rounds(one_round):
    """A shared machine has slow spells, which only ever add time."""
    rounds = [one_round() for _ in range(5)]
    return {name: min(each[name] for each in rounds) for name in rounds[0]}


def report(**figures):
    print(json.dumps(figures), flush=True)
    os._exit(0)


def report_start():
    report(start=time.time() - float(os.environ["STARTED_AT"]))
