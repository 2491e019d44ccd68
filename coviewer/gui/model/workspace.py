"""What every pane, panel and command of one window shares. It outlives each open review."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from coviewer.errors import CoviewerError
from coviewer.gui.model.document import Document
from coviewer.gui.model.preferences import preference
from coviewer.gui.model.queue import Queue
from coviewer.gui.model.roster import Roster
from coviewer.gui.model.selection import Selection
from coviewer.gui.model.tasks import Tasks
from coviewer.gui.model.viewport import Viewport
from coviewer.gui.widgets.theme import THEMES, Theme
from coviewer.recording import Channel, parse_time
from coviewer.review import editing
from coviewer.review.blind import masked
from coviewer.review.decisions import Decisions, Episode
from coviewer.review.history import LogEntry
from coviewer.review.queue import answering
from coviewer.review.queue.place import Place
from coviewer.review.result import Result
from coviewer.review.state import ReviewState
from coviewer.wording import seconds_of_day, time_of

_SHORTEST_TREND_S = 120


@dataclass(frozen=True)
class Look:
    """How things are drawn. Nothing here changes a number."""

    theme: Theme
    clock_time: bool = False
    magnification: float = 1.0
    """Of type and lines, for a projector."""
    fixed_scale_mmhg: tuple[float, float] | None = None
    amplitude: float = 1.0
    channels: tuple[Channel, ...] = ()
    """Shown above the pressure."""
    is_bare: bool = False
    """The pressure without its marks and episodes, while a lesson asks about it."""

    @property
    def is_presenting(self) -> bool:
        return self.magnification > 1


class Workspace(QObject):
    opened = Signal()
    """Another review, or none."""
    result_changed = Signal()
    edited = Signal(object, object)
    """After `result_changed`, if an edit caused it: its `LogEntry` and the result before."""
    selection_changed = Signal()
    look_changed = Signal()
    outlined = Signal()
    saving_changed = Signal()
    warned = Signal(str)
    status_message = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.tasks, self.viewport = Tasks(self), Viewport(self)
        self.trend_view = Viewport(self, _SHORTEST_TREND_S)
        """The stretch that the trends show. Zoomed in, it turns its page to keep the view on it."""
        self.viewport.changed.connect(self._keep_view_on_trend)
        self.roster, self.queue = Roster(self.tasks), Queue(self.tasks)
        self.tasks.refused.connect(self.warned)
        self.document: Document | None = None
        self.selection = Selection()
        theme = THEMES.get(preference("theme", "dark"), THEMES["dark"])
        self.look = Look(theme, preference("clock_time", False))
        self._before: Result | None = None
        self._masked: tuple[Result, Result] | None = None

    @property
    def state(self) -> ReviewState:
        if self.document is None:
            raise CoviewerError("Open a recording first.")
        return self.document.state

    @property
    def result(self) -> Result | None:
        """None if nothing is open, or while it is being analysed. Masked in blind mode."""
        result = self.document.result if self.document else None
        if result is None or not self.is_blind:
            return result
        if self._masked is None or self._masked[0] is not result:
            self._masked = result, masked(result, self._masked[1] if self._masked else None)
        return self._masked[1]

    @property
    def analysed(self) -> Result:
        if self.result is None:
            raise CoviewerError(f"{self.state.recording.name} has not been analysed yet.")
        return self.result

    @property
    def theme(self) -> Theme:
        return self.look.theme

    @property
    def is_blind(self) -> bool:
        """`result` is masked then. Ask this for wording, or to hide other reviewers' work."""
        return bool(self.document and self.state.history.is_blind)

    @property
    def here_s(self) -> float:
        """The cursor if it is on screen, else the middle of the view."""
        cursor_s = self.selection.cursor_s
        on_screen = cursor_s is not None and self.viewport.shows(cursor_s)
        return cursor_s if cursor_s is not None and on_screen else self.viewport.centre_s

    @property
    def beat_row(self) -> int | None:
        """The beat under the cursor."""
        if self.result is None or self.selection.cursor_s is None:
            return None
        sample = round(self.selection.cursor_s * self.result.beats.fs_hz)
        rows = self.result.beats.touching(sample, sample + 1)
        return rows.start if rows.stop > rows.start else None

    @property
    def selected_span_s(self) -> tuple[float, float] | None:
        """Of the selected span, episode or beat."""
        fs_hz, row = self.state.recording.abp.fs_hz, self.beat_row
        if (episode := self.selection.episode) and not self.selection.place:
            return episode.start / fs_hz, episode.end / fs_hz
        if self.selection.span_s or row is None:
            return self.selection.span_s
        beats = self.analysed.beats
        return int(beats.onset[row]) / fs_hz, int(beats.end[row]) / fs_hz

    def time_text(self, time_s: float, decimals: int = 0) -> str:
        """Elapsed or clock time, as the user prefers."""
        start = self.state.recording.start_time if self.document else None
        clock_s = seconds_of_day(start) if start and self.look.clock_time else None
        return time_of(time_s, clock_s, decimals)

    def read_time(self, text: str) -> float:
        """The reverse of `time_text`. While clock time is shown, 14:05 means the clock."""
        recording = self.state.recording
        typed = re.fullmatch(r"(?:d(\d+) +)?(\d+:\d\d[:.\d]*)", text.strip())
        if not (typed and self.look.clock_time and recording.start_time):
            return parse_time(text, recording)
        time_s = parse_time(f"@{typed[2]}", recording)
        day = (time_s + seconds_of_day(recording.start_time)) // 86400 + 1
        return time_s + 86400 * (int(typed[1]) - day) if typed[1] else time_s

    def open(self, state: ReviewState | None, *, owns_state: bool = True) -> None:
        """The caller has seen to it that the review now open is saved."""
        if self.document:
            self.document.close()
        self.document, self._before = None, None
        self.queue.follow(None, None)
        self.selection, self._masked = Selection(), None
        self.look = replace(self.look, channels=(), amplitude=1.0)
        if state is not None:
            self.document = document = Document(state, self.tasks, owns_state=owns_state)
            document.changed.connect(self._on_result)
            document.outlined.connect(self.outlined)
            document.saving_changed.connect(self.saving_changed)
            leads = sorted(state.recording.ecg, key=lambda lead: not lead.name.endswith("II"))
            self.look = replace(self.look, channels=tuple(leads[:1]))
            self.viewport.duration_s = self.trend_view.duration_s = state.recording.duration_s
            self.trend_view.show(0, state.recording.duration_s)
            start_s = state.view.get("start_s", _first_signal_s(state.recording.abp))
            self.viewport.show(start_s, state.view.get("span_s", 10))
        self.roster.follow(state.recording.path if state else None)
        self.opened.emit()
        self.look_changed.emit()
        if self.document:
            self.document.start([self.state.recording.abp, *self.look.channels])
        else:
            self._on_result(None)

    def select(self, selection: Selection) -> None:
        """A span too short to hold a sample is only a cursor."""
        if span_s := selection.span_s:
            start, end = (round(time_s * self.state.recording.abp.fs_hz) for time_s in span_s)
            selection = selection if start != end else Selection(span_s[0])
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def require_selection_in_view(self) -> None:
        """Before a command changes it: a selection that was left behind takes no key."""
        span_s, viewport = self.selected_span_s, self.viewport
        if span_s and (span_s[1] < viewport.start_s or span_s[0] > viewport.end_s):
            raise CoviewerError(
                f"Nothing was changed: the selection, at {self.time_text(span_s[0])}, is out of "
                "view. Select something here, or go back to it with Z."
            )

    def select_span(self, start_s: float, end_s: float, *, frame: bool = True) -> None:
        if frame:
            self.viewport.frame(start_s, end_s)
        self.select(Selection((start_s + end_s) / 2, span_s=(start_s, end_s)))

    def select_episode(self, episode: Episode, *, frame: bool = False) -> None:
        fs_hz = self.state.recording.abp.fs_hz
        start_s, end_s = episode.start / fs_hz, episode.end / fs_hz
        if frame:
            self.viewport.frame(start_s, end_s)
        inside = not frame and start_s <= self.here_s <= end_s
        self.select(Selection(self.here_s if inside else (start_s + end_s) / 2, episode=episode))

    def select_place(self, place: Place, *, frame: bool = True) -> None:
        self.queue.visit(place)
        fs_hz = self.state.recording.abp.fs_hz
        span_s = place.start / fs_hz, place.end / fs_hz
        if frame:
            self.viewport.frame(*span_s)
        self.select(Selection(sum(span_s) / 2, span_s=span_s, episode=place.episode, place=place))

    def go_to(self, time_s: float, span_s: float | None = None) -> None:
        self.viewport.centre_on(time_s, span_s)
        self.select(Selection(time_s, self.selection.anchor_s))

    def restyle(self, **changes: Any) -> None:
        """Change fields of `look`."""
        self.look = replace(self.look, **changes)
        if self.document:
            self.document.outline(list(self.look.channels))
        self.look_changed.emit()

    def edit(self, title: str, make: Callable[[], Decisions], source: str = "reviewer") -> bool:
        """One step of undo. Bad input becomes a warning, and gives False, as does no change."""
        with self.reporting():
            return self.state.apply(title, make(), source)
        return False

    def decide(self, answers: Sequence[tuple[Place, bool]]) -> bool:
        """Each place with True for "bad", as one step of undo."""
        return self.edit(
            answering.edit_title(answers, self.state.decisions),
            lambda: answering.decide(self.analysed, answers, blind=self.is_blind),
        )

    def configure(self, title: str, **settings: Any) -> bool:
        return self.edit(title, lambda: editing.configure(self.state.decisions, **settings))

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Turns bad input into a warning above the waveform."""
        try:
            yield
        except (CoviewerError, OSError) as error:
            self.warned.emit(str(error))

    def _keep_view_on_trend(self) -> None:
        if not self.trend_view.shows(self.viewport.centre_s):
            self.trend_view.centre_on(self.viewport.centre_s)

    def _on_result(self, entry: LogEntry | None) -> None:
        before, result, selection = self._before, self.result, self.selection
        self._before = result or before
        self.queue.follow(result, self.state.likeness if self.document else None)
        episode = selection.episode
        if episode and not (result and episode in result.episodes):
            self.selection = Selection(selection.cursor_s)
        elif entry:
            span_s = None if episode else selection.span_s
            self.selection = replace(selection, span_s=span_s, place=None, onset=None)
        self.result_changed.emit()
        if self.selection != selection:
            self.selection_changed.emit()
        if entry and result:
            self.edited.emit(entry, before)


def _first_signal_s(channel: Channel) -> float:
    return channel.stored_spans[0][0] / channel.fs_hz if channel.stored_spans else 0.0
