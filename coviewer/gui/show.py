"""The window, for scripts. Qt is loaded only when it is called."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from coviewer.errors import CoviewerError
from coviewer.gui.startup import require_display
from coviewer.review.review import Review, state_of
from coviewer.review.spans import as_number, sample_at

if TYPE_CHECKING:
    from PySide6.QtWidgets import QMainWindow


def show(
    review: Review, at_s: float | None = None, span_s: float | None = None, block: bool = True
) -> QMainWindow:
    """Open the window on a review, with the view starting at `at_s`.

    The window and the script share the review: each sees the other's edits, and closing the
    window leaves the review open. With `block=False` the caller runs Qt's event loop.
    """
    if not isinstance(review, Review):
        raise CoviewerError("show needs a review. Get one from open_review.")
    state = state_of(review)
    if at_s is not None:
        sample_at(state.recording.abp, at_s)
    if span_s is not None and as_number("The span", span_s) <= 0:
        raise CoviewerError(f"The span is {span_s:g} s. Give a number over 0.")
    widgets = sys.modules.get("PySide6.QtWidgets")
    if not (widgets and widgets.QApplication.instance()):
        require_display()
    from coviewer.gui import app

    window = app.new_window()
    window.show_review(state, owns_state=False)
    app.look_at(window, at_s, span_s)
    window.show()
    if block:
        app.run_until_closed(window)
    return window
