"""Our side of speed.py. The window is started by the real command, and driven by real keys."""

import os
import re
import statistics
import sys
import traceback
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from tests.benchmarks.timing import (
    FIRST_VIEW_S,
    SIZE,
    clock,
    clock_beside_work,
    finish,
    since_launch,
    take_turns,
    until_painted,
)

KEY_REPEAT_MS = 33
EDIT_KEYS = {"verdict": "B", "episode": "3", "onset": "Shift+I"}


def in_the_window(script, record):
    """Run `script(window)` once the first waveform is on screen."""
    from coviewer.cli import main, view

    show = view._show

    def show_with_script(*arguments):
        """Qt loads no sooner than it does for a user."""
        from coviewer.gui import app

        app.run_as_program = partial(run_with_script, app.run_as_program)
        show(*arguments)

    def run_with_script(run_as_program, window):
        from PySide6.QtCore import QTimer

        def after_first_paint(_painter, _frame):
            window.panes.pressure.layers.pop()
            sys.excepthook = fail
            QTimer.singleShot(0, lambda: script(window))

        window.resize(*SIZE)
        if script is not launch:
            window.workspace.restyle(channels=window.workspace.state.recording.ecg)
        window.panes.pressure.layers.append(after_first_paint)
        run_as_program(window)

    view._show = show_with_script
    main([record])


def fail(*error):
    traceback.print_exception(*error)
    os._exit(1)


def key_press(window, name):
    """A function that presses this key."""
    from PySide6.QtGui import QKeySequence
    from PySide6.QtTest import QTest

    key = QKeySequence(name)[0]
    return partial(QTest.keyClick, window.focusWidget(), key.key(), key.keyboardModifiers())


def every(interval_ms, window, act):
    from PySide6.QtCore import Qt, QTimer

    timer = QTimer(window, interval=interval_ms, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(act)
    timer.start()


def in_turns(window):
    from PySide6.QtTest import QTest

    from coviewer.gui.app import settle
    from coviewer.gui.model.selection import Selection
    from coviewer.review.likeness import Likeness

    settle(window)
    workspace, viewport = window.workspace, window.workspace.viewport
    places_s, edit_places_s = {}, iter(range(1900, 9000, 19))
    for time_s in range(300, 3600, 600):
        workspace.edit("Reference", lambda t=time_s: _with_reference(workspace, t))
    workspace.state.save()
    settle(window)

    def scroll(span_s, count, magnification=1.0):
        """Always onward, so that no step shows what an earlier one drew."""
        workspace.select(Selection())
        if magnification != workspace.look.magnification:
            workspace.restyle(magnification=magnification)
        start_s = places_s.get(span_s, FIRST_VIEW_S)
        if start_s + span_s * (1 + count / 4) > viewport.duration_s:
            start_s = 0
        viewport.show(start_s, span_s)
        QTest.qWait(50)
        taken_s = [until_painted(key_press(window, "Right")) for _ in range(count)]
        places_s[span_s] = viewport.start_s
        return taken_s

    def edit(name):
        start_s, key = next(edit_places_s), EDIT_KEYS[name]
        scroll(10, 0)
        viewport.show(start_s, 10)
        span_s = (start_s + 3, start_s + 6) if key.isdigit() else None
        workspace.select(Selection(start_s + 4.5, span_s=span_s))
        QTest.qWait(60)
        before = workspace.result
        taken_s = until_painted(key_press(window, key), lambda: workspace.result is not before)
        settle(window)
        return [taken_s]

    def in_gallery(key, times):
        """From a key until the next page's tiles are drawn."""
        taken_s = []
        for _ in range(times):
            shown = window.gallery.page
            is_turned = partial(_has_other_tiles, window.gallery, shown)
            taken_s.append(until_painted(key_press(window, key), is_turned))
            settle(window)
        return taken_s

    def queue_pages(key):
        in_gallery("Q", 1)
        taken_s = in_gallery(key, 2)
        key_press(window, "Esc")()
        return taken_s

    def more_like_this(is_first):
        """The first search of a review also describes every beat."""
        if is_first:
            workspace.state.likeness = Likeness()
        workspace.go_to(next(edit_places_s), 10)
        taken_s = in_gallery("L", 1)
        key_press(window, "Esc")()
        return taken_s

    take_turns(window, scroll=scroll, edit=edit, pages=queue_pages, similar=more_like_this)


def _has_other_tiles(gallery, before):
    return gallery.page.tiles and gallery.page is not before


def _with_reference(workspace, time_s):
    from coviewer.review.decisions import Reference
    from coviewer.review.editing import add_references

    return add_references(workspace.state.decisions, [Reference(float(time_s), 5.0)])


def launch(window):
    """Until the beats, the episodes and the trend are on screen."""
    from PySide6.QtCore import QTimer

    waveform_s = since_launch()

    def when_analysed():
        if window.workspace.result:
            until_painted(lambda: None)
            finish({"waveform": waveform_s, "drawn": since_launch()})

    window.workspace.result_changed.connect(lambda: QTimer.singleShot(0, when_analysed))
    when_analysed()


def scroll_while_loading(window):
    """The key is held from the first waveform on, and for 60 steps after all work is done."""
    loading, idle = [], []

    def step():
        series = loading if window.workspace.tasks.running else idle
        series.append(until_painted(key_press(window, "Right"), clock=clock_beside_work))
        if len(idle) == 60:
            finish({"loading": statistics.median(loading), "idle": statistics.median(idle)})

    every(KEY_REPEAT_MS, window, step)


def load(window):
    """From the first waveform until all is analysed and an edit is in the review file."""
    from multiprocessing import active_children

    workspace, beats, totals_mb, started = window.workspace, [clock_beside_work()], [], clock()
    steps = iter([".", "B", "Ctrl+S"])

    def heartbeat():
        beats.append(clock_beside_work())
        if len(beats) % 25 == 0:
            processes = [os.getpid(), *(each.pid for each in active_children())]
            totals_mb.append(sum(_memory_mb(each, "VmRSS") for each in processes))
        if workspace.tasks.running:
            return
        if key := next(steps, None):
            key_press(window, key)()
            return
        assert workspace.state.store.saved_at
        freeze_s = max(later - earlier for earlier, later in pairwise(beats))
        memory_mb = max(_memory_mb(os.getpid(), "VmHWM"), *totals_mb)
        finish({"freeze": freeze_s, "total": clock() - started, "memory_mb": memory_mb})

    every(2, window, heartbeat)


def _memory_mb(process_id, field):
    found = re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{process_id}/status").read_text())
    return int(found[1]) / 1024 if found else 0


def analysis(record):
    """Libraries are imported first, as SciPy is for the pass."""
    import numpy as np
    import sleepecg  # noqa: F401
    from scipy import cluster, signal  # noqa: F401

    from coviewer.progress import unreported
    from coviewer.recording import open_recording
    from coviewer.review.likeness import Likeness, shape_groups
    from coviewer.review.open_review import open_state

    def timed(work):
        started = clock()
        work()
        return clock() - started

    def analyse(recording):
        results.append(open_state(recording, None).job()(unreported))
        return results[-1].trend.uncalibrated

    def group_shapes():
        return shape_groups(results[-1], Likeness().shapes(results[-1]))

    recording, results = open_recording(Path(record)), []
    abp = recording.abp
    pressure = np.nan_to_num(abp.read(0, abp.sample_count).astype(float))
    section = signal.butter(2, 10, fs=125, output="sos")
    works = {
        "pressure": partial(analyse, replace(recording, channels=(abp,))),
        "with_ecg": partial(analyse, recording),
        "shapes": group_shapes,
    }
    passes_s, taken_s = [], {}
    for name, work in works.items():
        passes_s += [timed(lambda: signal.sosfilt(section, pressure)) for _ in range(3)]
        taken_s[name] = timed(work)
    finish({"pass": statistics.median(passes_s), **taken_s})


if __name__ == "__main__":
    task, record = sys.argv[1:]
    if task == "analysis":
        analysis(record)
    scripts = (in_turns, launch, scroll_while_loading, load)
    in_the_window({script.__name__: script for script in scripts}[task], record)
