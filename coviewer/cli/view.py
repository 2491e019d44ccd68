"""Open the window on a recording, a review or a worklist. With no RECORD, open the demo."""

from __future__ import annotations

import argparse
import gc
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coviewer.cli import options
from coviewer.errors import CoviewerError
from coviewer.gui.model.worker import Worker
from coviewer.gui.startup import require_display
from coviewer.recording import open_recording, parse_time
from coviewer.review.open_review import open_saved
from coviewer.review.resume_or_start import simulated_review, start_review
from coviewer.review.review import Review
from coviewer.review.spans import sample_at
from coviewer.review.state import ReviewState
from coviewer.review.storage import is_review_file
from coviewer.study.worklist.cohort import is_study
from coviewer.study.worklist.worklist import Worklist

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("record", nargs="?", type=Path, metavar="RECORD")
    parser.add_argument(
        "--at", metavar="TIME", help='where the view starts: 800, "90 min", 1:30:00'
    )
    parser.add_argument("--span", type=float, metavar="SECONDS", help="how much is in view")
    parser.add_argument("--screenshot", type=Path, metavar="OUT.png", help="draw, save and exit")
    parser.add_argument(
        "--lesson", metavar="NAME|FILE", help="start a lesson, such as reading-a-beat"
    )
    parser.add_argument("--reviewer", metavar="NAME", help="whose review to open or begin")
    parser.add_argument(
        "--ask",
        action="store_true",
        help="ask in the window, and show errors there, as launchers need",
    )
    options.add_review_flags(parser)
    options.add_reading_flags(parser)
    options.add_setting_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = options.chosen_settings(arguments)
    if arguments.span is not None and not arguments.span > 0:
        raise CoviewerError(f"--span is {arguments.span:g}. Give a number of seconds over 0.")
    require_display(or_offscreen=arguments.screenshot is not None)
    worker, collects = Worker(), gc.isenabled()
    gc.disable()  # Loading makes many objects and little garbage.
    try:
        if not (arguments.screenshot or arguments.lesson):
            worker.start()
        _show(arguments, settings, worker)
    finally:
        worker.close()
        if collects:
            gc.enable()
    return 0


def _show(arguments: argparse.Namespace, settings: dict[str, Any], worker: Worker) -> None:
    from coviewer.gui import app
    from coviewer.gui.model.preferences import overridden
    from coviewer.gui.shell import open_recording as opening

    if arguments.lesson is not None:
        window = _window_on_lesson(arguments, settings)
    elif arguments.ask and arguments.record and not arguments.screenshot:
        window = app.new_window(worker=worker)
        opening.open_path(window, arguments.record)
    elif arguments.record and is_study(arguments.record):
        window = _open_worklist(arguments, worker)
    else:
        state = _open(arguments, arguments.reviewer or opening.reviewer_name())
        try:
            at_s = _prepare(state, arguments, settings)
        except CoviewerError:
            state.close()
            raise
        if state.is_quick or not state.recording.ecg:
            worker.retire()
        window = app.new_window(remembers_layout=arguments.screenshot is None, worker=worker)
        is_plain_demo = not (arguments.record or arguments.review or arguments.at or arguments.span)
        window.show_demo(state) if is_plain_demo else window.show_review(state)
        app.look_at(window, at_s, arguments.span)
        if arguments.record and not arguments.screenshot:
            opening.remember_opened(arguments.record.absolute(), options.reading_options(arguments))
    window.show()
    if arguments.screenshot:
        app.save_screenshot(window, arguments.screenshot)
    else:
        with overridden(reviewer=arguments.reviewer):  # Also for the records that follow.
            app.run_as_program(window)


def _window_on_lesson(arguments: argparse.Namespace, settings: dict[str, Any]) -> MainWindow:
    from coviewer.gui import app
    from coviewer.gui.features.teaching.player import Player
    from coviewer.teaching.staging import stage_lesson

    others = arguments.record, arguments.review, arguments.reference, arguments.at, arguments.span
    if any(others) or arguments.cuff or settings:
        raise CoviewerError("A lesson names its own recording, view and method. Give it alone.")
    staged = stage_lesson(arguments.lesson)
    window = app.new_window(remembers_layout=arguments.screenshot is None)
    window.school.room.enter(Player(window.school.room, staged))
    return window


def _open_worklist(arguments: argparse.Namespace, worker: Worker) -> MainWindow:
    from coviewer.gui import app
    from coviewer.gui.model.preferences import remember

    of_one = (arguments.at, arguments.span, arguments.review, arguments.reference, arguments.cuff)
    if any(of_one) or options.reading_options(arguments) or options.chosen_settings(arguments):
        raise CoviewerError(
            f"{arguments.record} is a worklist, which takes no flag that is about one recording. "
            "Leave those out, or name a recording."
        )
    worklist = Worklist(arguments.record)
    if arguments.reviewer and not arguments.screenshot:
        remember("reviewer", arguments.reviewer)
    window = app.new_window(remembers_layout=arguments.screenshot is None, worker=worker)
    window.workspace.roster.open(worklist)
    return window


def _open(arguments: argparse.Namespace, reviewer: str) -> ReviewState:
    """A screenshot reads a review, and leaves it as it was."""
    from coviewer.gui.shell.open_recording import remembered_options

    record, saves = arguments.record, arguments.screenshot is None
    if record is None and arguments.review is None:
        return simulated_review("demo", reviewer, saves=saves)
    if record is None or is_review_file(record):
        return open_saved(record or arguments.review, detached=not saves)
    reading = options.reading_options(arguments) or remembered_options(record)
    return start_review(open_recording(record, **reading), reviewer, arguments.review, saves=saves)


def _prepare(
    state: ReviewState, arguments: argparse.Namespace, settings: dict[str, Any]
) -> float | None:
    """Apply the flags, and return the time to start at."""
    at_s = parse_time(arguments.at, state.recording) if arguments.at else None
    if at_s is not None:
        sample_at(state.recording.abp, at_s)
    review = Review(state)
    if arguments.reference:
        review.load_references(arguments.reference)
    if arguments.cuff:
        review.load_cuffs(arguments.cuff)
    if settings:
        review.configure(**settings)
    return at_s
