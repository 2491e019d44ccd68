"""A recording in the gallery as consecutive windows, and after it the next record."""

from collections.abc import Callable, Sequence

import numpy as np

from coviewer.gui.features.windows.window_tiles import window_tiles
from coviewer.gui.model.preferences import preference, remember
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.gallery.topic import Page, Tile, Topic
from coviewer.review import intervals
from coviewer.review.decisions import Decisions
from coviewer.review.intervals import Intervals
from coviewer.study.labels import fixed_windows
from coviewer.study.labels.fixed_windows import WindowAnswers
from coviewer.study.worklist.start_review import turn_blind
from coviewer.wording import counted, duration

_COLUMNS, _PAGE = 3, 15
_LENGTHS_S = (1, 2, 5, 10, 15, 20, 30, 60)
_USUAL_LENGTH_S = 10
_KEYS = "Click, drag or Space flips  ·  a digit names it  ·  O opens it  ·  + − length"


class WindowPages(Topic):
    def __init__(self, workspace: Workspace, open_next_record: Callable[[], object]) -> None:
        super().__init__(workspace)
        self._open_next_record, self._is_blind = open_next_record, workspace.is_blind
        self._from_s: float | None = workspace.viewport.start_s
        """Where to look for unreviewed windows, once the recording is analysed."""
        self._confirmed: list[tuple[Decisions, float]] = []
        """The decisions before each page was confirmed, and its time, so that undo turns back."""

    @property
    def outlasts_record(self) -> bool:
        """Not into a lesson or the demo, which have no file."""
        return self.workspace.roster.open_record is not None

    def begin_record(self) -> None:
        """Whoever began blind stays so, from before anything of the record is drawn."""
        self._from_s, self._confirmed = 0, []
        if self._is_blind and not self.workspace.is_blind:
            turn_blind(self.workspace.state)

    def page(self) -> Page:
        workspace, windows = self.workspace, self._windows()
        self._is_blind = workspace.is_blind
        if self._confirmed and self._confirmed[-1][0] == workspace.state.decisions:
            self._turn_to(self._confirmed.pop()[1])
        elif self._from_s is not None:
            self._turn_to_unreviewed(self._from_s)
        self._from_s, name = None, workspace.state.recording.name
        if self.page_number * _PAGE >= len(windows):
            self.page_number = -(-len(windows) // _PAGE)
            return Page(self._last_words(name), remark="PgUp goes back.", confirms="Next record")
        shown, position = self.on_page(range(len(windows)), _PAGE)
        kinds = [f"{each.key} {each.title}" for each in workspace.state.decisions.kinds if each.key]
        return Page(
            f"{name}: which of these windows of {self._length_s} s hold artifact?",
            window_tiles(workspace, [(start, end) for start, end in windows[shown].tolist()]),
            remark="  ·  ".join(each.replace(" ", "\N{NO-BREAK SPACE}") for each in kinds),
            position=position,
            columns=_COLUMNS,
            rows=_PAGE // _COLUMNS,
            keys=_KEYS,
        )

    def decide(self, answers: Sequence[tuple[Tile, bool]]) -> bool:
        sound = [tile.subject for tile, is_bad in answers if not is_bad]
        artifact = [tile.subject for tile, is_bad in answers if is_bad]
        return self._label(WindowAnswers((), sound, artifact))

    def confirm(self, answers: Sequence[tuple[Tile, bool]]) -> bool:
        if not answers:
            self._open_next_record()
            return False
        flipped = [tile for tile, is_bad in answers if is_bad != tile.is_bad]
        said = WindowAnswers(
            kept=[tile.subject for tile, _is_bad in answers if tile not in flipped],
            sound=[tile.subject for tile in flipped if tile.is_bad],
            artifact=[tile.subject for tile in flipped if not tile.is_bad],
        )
        before, fs_hz = self.workspace.state.decisions, self.workspace.analysed.beats.fs_hz
        if not self._label(said):
            return False
        if self.workspace.state.decisions != before:
            self._confirmed.append((before, answers[0][0].subject[0] / fs_hz))
        self._turn_to_unreviewed(answers[-1][0].subject[1] / fs_hz)
        if not len(fixed_windows.unreviewed(self.workspace.analysed)):
            self._open_next_record()
        return False

    def press(self, key: str, tiles: Sequence[Tile]) -> bool:
        if key in ("+", "=", "-") and tiles:
            place = _LENGTHS_S.index(self._length_s) + (-1 if key == "-" else 1)
            remember(self._preference, _LENGTHS_S[min(max(place, 0), len(_LENGTHS_S) - 1)])
            self._turn_to(tiles[0].subject[0] / self.workspace.analysed.beats.fs_hz)
            return True
        kind = next(
            (each for each in self.workspace.state.decisions.kinds if each.key == key), None
        )
        if kind is None or not tiles:
            return False
        return self._label(WindowAnswers(artifact=[each.subject for each in tiles], kind=kind.name))

    def open(self, tile: Tile) -> None:
        start_s, end_s = (edge / self.workspace.analysed.beats.fs_hz for edge in tile.subject)
        self.workspace.select_span(start_s, end_s)

    @property
    def _preference(self) -> str:
        return f"window_length_s_{self.workspace.analysed.settings.profile}"

    @property
    def _length_s(self) -> int:
        """Unless another was chosen, about as many beats as an adult has in ten seconds."""
        usual_s = round(_USUAL_LENGTH_S / self.workspace.analysed.settings.body.speed)
        wanted_s = preference(self._preference, usual_s)
        return min(_LENGTHS_S, key=lambda each: abs(each - wanted_s))

    def _windows(self) -> Intervals:
        result = self.workspace.analysed
        return fixed_windows.windows_of(result, round(self._length_s * result.beats.fs_hz))

    def _turn_to(self, time_s: float) -> None:
        sample = round(time_s * self.workspace.analysed.beats.fs_hz)
        self.page_number = int(self._windows()[:, 1].searchsorted(sample, "right")) // _PAGE

    def _turn_to_unreviewed(self, from_s: float) -> None:
        """The first such page from this time on, or else before it, or else past the last."""
        result = self.workspace.analysed
        left, fs_hz = fixed_windows.unreviewed(result), result.beats.fs_hz
        passed = np.array([[0, round(from_s * fs_hz)]])
        starts = np.r_[intervals.difference(left, passed), left][:, 0]
        if len(starts):
            self._turn_to(starts[0] / fs_hz)
        else:
            self.page_number = len(self._windows())

    def _label(self, answers: WindowAnswers) -> bool:
        """False if it was refused. To change nothing is no refusal."""
        workspace = self.workspace
        title = f"Label {counted(sum(map(len, answers[:3])), 'window')}"
        with workspace.reporting():
            whole, blind = workspace.state.current_result, workspace.is_blind
            workspace.state.apply(title, fixed_windows.label_windows(whole, answers, blind=blind))
            return True
        return False

    def _last_words(self, name: str) -> str:
        result = self.workspace.analysed
        if left_s := intervals.size(fixed_windows.unreviewed(result)) / result.beats.fs_hz:
            return f"That was the last page of {name}. {duration(left_s)} is still unreviewed."
        return f"All of {name} is reviewed."
