"""A review's moving parts: its history, its latest result, and the store that keeps them."""

from __future__ import annotations

import atexit
import logging
import operator
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any
from weakref import WeakSet

from coviewer.analysis.settings import Settings
from coviewer.errors import CoviewerError
from coviewer.progress import Progress, unreported
from coviewer.recording.model import Recording
from coviewer.review import editing
from coviewer.review.analysed import Analysis, analyse, needs_slow_pass
from coviewer.review.decisions import Decisions, as_choices
from coviewer.review.detection import Call, detection_key
from coviewer.review.history import History, LogEntry, changes_between
from coviewer.review.likeness import Likeness
from coviewer.review.result import Result, compute_result
from coviewer.review.storage import ReviewStore, Snapshot
from coviewer.review.vocabulary import default_vocabulary

_KEPT_ANALYSES = 3
_scripts_reviews: WeakSet[ReviewState] = WeakSet()


class ReviewState:
    """Belongs to one thread. Others get immutable things: a `job`, a `Result`, a `Snapshot`."""

    _script_pid: int | None = None

    def __init__(self, recording: Recording, reviewer: str, store: ReviewStore | None) -> None:
        saved = store.saved if store else None
        self.recording, self.reviewer, self.store = recording, reviewer, store
        self.history = History(saved.log if saved and saved.log else [_first_entry(reviewer)])
        self.view: dict[str, Any] = dict(saved.view) if saved else {}
        """Where the window was, for the next time."""
        self.listeners: list[Callable[[LogEntry], None]] = []
        self.is_closed = False
        self.is_edited = False
        """Since it was opened. What a review starts with is no edit."""
        self.likeness = Likeness()
        self._latest: Result | None = None
        self._analyses: dict[str, Analysis] = {}
        """By detection key, so that undoing a change of detector is quick and exact."""
        if saved and saved.analysis:
            self._keep(saved.analysis)

    @property
    def decisions(self) -> Decisions:
        return self.history.decisions

    @property
    def read_only(self) -> bool:
        return bool(self.store and self.store.read_only)

    def apply(self, title: str, decisions: Decisions, source: str = "reviewer") -> bool:
        """Make these the decisions, as one step of undo. False if nothing differs.

        An edit reopens a review that was signed off. Periods and events do not: they judge nothing.
        """
        changes = changes_between(self.decisions, decisions)
        if decisions.sign_offs and changes.keys() - {"sign_offs", "periods", "events", "merged"}:
            changes = changes_between(self.decisions, replace(decisions, sign_offs=()))
        if changes:
            self._log(LogEntry("edit", title, self.reviewer, source, changes))
        return bool(changes)

    def start_with(self, title: str, decisions: Decisions, source: str = "import") -> None:
        """What comes with a recording. It is no step of undo, and no reason to create a file."""
        if changes := changes_between(self.decisions, decisions):
            self.history.extend([LogEntry("start", title, self.reviewer, source, changes)])

    def undo(self) -> bool:
        if possible := bool(self.history.undoable):
            self._log(self.history.undoing(self.reviewer))
        return possible

    def redo(self) -> bool:
        if possible := bool(self.history.redoable):
            self._log(self.history.redoing(self.reviewer))
        return possible

    def set_blind(self, blind: bool) -> None:
        """Logged, and beyond the reach of undo: the file must tell what the reviewer could see."""
        if blind != self.history.is_blind:
            title = f"Turn blind mode {'on' if blind else 'off'}"
            self._log(LogEntry("blind" if blind else "unblind", title, self.reviewer))

    @property
    def result(self) -> Result:
        """Complete and up to date, however long that takes."""
        self._latest = self.current_result.completed()
        return self._latest

    @property
    def current_result(self) -> Result:
        """Up to date, but a slow estimator may have points pending."""
        if self._latest is None or self._latest.decisions is not self.decisions:
            self._latest = self.job()(unreported)
            self._keep(self._latest.analysis)
        return self._latest

    @property
    def result_with_indices(self) -> Result:
        """`current_result`, with the quality indices even if no setting needs them."""
        if self.current_result.analysis.indices is None:
            self.adopt(self.job(with_indices=True)(unreported))
        return self.current_result

    @property
    def is_quick(self) -> bool:
        """Whether `current_result` needs no pass over the recording."""
        return not needs_slow_pass(self.decisions, self._analysis_for(self.decisions))

    def what_if(self, **settings: Any) -> Result:
        """The result under other settings. The review stays as it is."""
        result = self.job(editing.configure(self.decisions, **settings))(unreported)
        if result.analysis.detection.key not in self._analyses:
            self._keep(result.analysis)
        return result.completed()

    def job(
        self,
        decisions: Decisions | None = None,
        *,
        with_indices: bool = False,
        call: Call = operator.call,
    ) -> Callable[[Progress], Result]:
        """The work behind `current_result`, to run on any thread and hand to `adopt`."""
        wanted, recording, latest = decisions or self.decisions, self.recording, self._latest
        earlier = self._analysis_for(wanted)

        def run(progress: Progress) -> Result:
            analysis = analyse(
                recording, wanted, earlier, progress, with_indices=with_indices, call=call
            )
            return compute_result(recording, wanted, analysis, latest)

        return run

    def adopt(self, result: Result) -> None:
        """Build on work done elsewhere. Edits made since are applied on top of it."""
        analysis = result.analysis
        known = self._analyses.get(analysis.detection.key)
        if known and known.detection is not analysis.detection:
            return
        if not (known and known.indices and not analysis.indices):
            self._keep(analysis)
        if result.settings != self.decisions.settings:
            return
        if result.recording is not self.recording:
            result = compute_result(self.recording, result.decisions, analysis, result)
        self._latest = result

    def snapshot(self) -> Snapshot:
        log = tuple(self.history.log)
        return Snapshot(self.reviewer, log, self.current_result, dict(self.view))

    def save(self, path: Path | None = None) -> None:
        """With a path, the review lives there from now on."""
        if path and not (self.store and path == self.store.path and not self.read_only):
            self._move_to(path)
            return
        if self.store is None:
            raise CoviewerError('This review has no file. Name one, as in save("mine.h5").')
        self._require_writable()
        self.store.write(self.snapshot())

    def close(self) -> None:
        """The journal already holds every edit, so a failure to write here loses nothing."""
        if not self.is_closed:
            self.is_closed = True
            self.listeners.clear()
            if self.store:
                self.store.close()

    def save_and_close(self) -> None:
        """A file that is up to date is left alone."""
        store = None if self.read_only or self.is_closed else self.store
        try:
            view = store.saved.view if store and store.saved else {}
            if store and not (store.holds(self.history.log) and self.view == view):
                _ = self.result
                self.save()
        finally:
            self.close()

    def close_when_abandoned(self) -> None:
        """For scripts, which may drop a review or end without closing it."""
        if self.store:
            # Exit handlers run in reverse order, and h5py's own leaves it unable to write.
            import h5py  # noqa: F401

            atexit.unregister(_close_abandoned)
            atexit.register(_close_abandoned)
            self._script_pid = os.getpid()
            _scripts_reviews.add(self)

    def __del__(self) -> None:
        self._abandon()

    def _abandon(self) -> None:
        # A forked worker inherits the review, but it remains the parent's.
        if self._script_pid and self._script_pid == os.getpid():
            self._script_pid = None
            try:
                self.save_and_close()
            except CoviewerError as error:
                logging.getLogger("coviewer").warning("%s", error)

    def _move_to(self, path: Path) -> None:
        store = ReviewStore(path, self.recording)
        try:
            if store.read_only or store.saved:
                raise CoviewerError(f"{path} holds another review. Choose a new file name.")
            store.write(self.snapshot())
        except BaseException:
            store.close()
            raise
        if self.store:
            self.store.close()
        self.store = store
        if self.is_closed:
            store.close()

    def _log(self, entry: LogEntry) -> None:
        self._require_writable()
        self.history.extend([entry])
        self.is_edited = True
        if self.store:
            self.store.record(self.history.log)
        for listener in tuple(self.listeners):
            listener(entry)

    def _require_writable(self) -> None:
        if self.is_closed:
            raise CoviewerError("This review is closed. Open it again with open_review.")
        if self.store and self.store.read_only:
            raise CoviewerError(
                f"{self.store.path.name} is open elsewhere, so it is read-only here. "
                "Close it there and open it again, or save a copy under another name."
            )

    def _analysis_for(self, decisions: Decisions) -> Analysis | None:
        """Failing the right one, any: its QRS marks still serve."""
        newest = next(reversed(self._analyses.values()), None)
        return self._analyses.get(detection_key(decisions), newest)

    def _keep(self, analysis: Analysis) -> None:
        self._analyses.pop(analysis.detection.key, None)
        self._analyses[analysis.detection.key] = analysis
        if len(self._analyses) > _KEPT_ANALYSES:
            current = detection_key(self.decisions)
            del self._analyses[next(key for key in self._analyses if key != current)]


def _close_abandoned() -> None:
    for state in list(_scripts_reviews):
        state._abandon()


def _first_entry(reviewer: str) -> LogEntry:
    """Today's defaults are logged, so that a later release's cannot change this review."""
    start = Decisions(vocabulary=default_vocabulary(), choices=as_choices(Settings()))
    return LogEntry(
        "start", "Start the review", reviewer, changes=changes_between(Decisions(), start)
    )
