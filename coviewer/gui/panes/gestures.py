"""What a drag on the waveform does. Each makes at most one edit, when the button is released."""

from PySide6.QtGui import QPainter

from coviewer.analysis.beats.marked_systole import REACH_S
from coviewer.gui.model.selection import Selection
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_upright, fill_span
from coviewer.gui.widgets.theme import faded
from coviewer.review import editing, episode_editing
from coviewer.review.decisions import Episode
from coviewer.review.spans import sample_at, span_between
from coviewer.wording import counted


class Gesture:
    """Starts at a press. If the pointer never moves, it was a `click`."""

    def __init__(self, workspace: Workspace, pressed_s: float) -> None:
        self.workspace, self.pressed_s, self.now_s = workspace, pressed_s, pressed_s

    def click(self) -> None:
        self.workspace.select(Selection(self.pressed_s, self.workspace.selection.anchor_s))

    def drag(self, time_s: float) -> None:
        self.now_s = time_s

    def drop(self) -> None:
        """The button was released after a drag."""

    def paint(self, painter: QPainter, frame: Frame) -> None:
        """What the drop would do."""


class SelectSpan(Gesture):
    def drag(self, time_s: float) -> None:
        span_s = min(self.pressed_s, time_s), max(self.pressed_s, time_s)
        self.workspace.select(Selection(sum(span_s) / 2, span_s=span_s))


class ExtendSpan(SelectSpan):
    """Shift and a click: from the cursor to here, however far the view has moved between."""

    def __init__(self, workspace: Workspace, pressed_s: float) -> None:
        selection = workspace.selection
        ends_s = selection.span_s or [s for s in [selection.cursor_s] if s is not None]
        super().__init__(
            workspace, max(ends_s, key=lambda s: abs(s - pressed_s), default=pressed_s)
        )
        self.now_s = pressed_s

    def click(self) -> None:
        self.drag(self.now_s)


class Pan(Gesture):
    def drag(self, time_s: float) -> None:
        viewport = self.workspace.viewport
        viewport.show(viewport.start_s + self.pressed_s - time_s)


class PickEpisode(SelectSpan):
    def __init__(self, workspace: Workspace, pressed_s: float, episode: Episode) -> None:
        super().__init__(workspace, pressed_s)
        self.episode = episode

    def click(self) -> None:
        self.workspace.select(Selection(self.pressed_s, episode=self.episode))


class DragEpisode(PickEpisode):
    """Moves the episode's `start`, its `end`, or both."""

    def __init__(
        self, workspace: Workspace, pressed_s: float, episode: Episode, edges: tuple[str, ...]
    ) -> None:
        super().__init__(workspace, pressed_s, episode)
        self.edges = edges

    def drag(self, time_s: float) -> None:
        self.now_s = time_s

    def drop(self) -> None:
        verb = "Move" if len(self.edges) == 2 else "Resize"
        reshape_episode(self.workspace, self.episode, self._span_s(), verb)

    def paint(self, painter: QPainter, frame: Frame) -> None:
        start_s, end_s = sorted(self._span_s())
        colour = self.workspace.state.decisions.kind(self.episode.kind).colour
        fill_span(painter, frame, start_s, end_s, faded(colour, 0.2))
        for edge_s in (start_s, end_s):
            draw_upright(painter, frame, edge_s, self.workspace.theme.text)

    def _span_s(self) -> tuple[float, float]:
        fs_hz, shift_s = self.workspace.state.recording.abp.fs_hz, self.now_s - self.pressed_s
        return (
            self.episode.start / fs_hz + shift_s * ("start" in self.edges),
            self.episode.end / fs_hz + shift_s * ("end" in self.edges),
        )


class DragOnset(Gesture):
    def __init__(self, workspace: Workspace, pressed_s: float, onset: int, snaps: bool) -> None:
        super().__init__(workspace, pressed_s)
        self.abp, self.onset, self.target, self.snaps = (
            workspace.state.recording.abp,
            onset,
            onset,
            snaps,
        )

    def click(self) -> None:
        self.workspace.select(Selection(self.onset / self.abp.fs_hz, onset=self.onset))

    def drag(self, time_s: float) -> None:
        sample = sample_at(self.abp, min(time_s, self.abp.sample_count / self.abp.fs_hz))
        body = self.workspace.analysed.settings.body
        self.target = editing.foot_near(self.abp, sample, body) if self.snaps else sample

    def drop(self) -> None:
        move_onset(self.workspace, self.onset, self.target)

    def paint(self, painter: QPainter, frame: Frame) -> None:
        draw_upright(painter, frame, self.target / self.abp.fs_hz, self.workspace.theme.text)


class DragEndOfSystole(Gesture):
    """The mark stays between its beat's peak and the next onset."""

    def __init__(self, workspace: Workspace, pressed_s: float, row: int) -> None:
        super().__init__(workspace, pressed_s)
        beats = workspace.analysed.beats
        self.fs_hz, self.allowed = beats.fs_hz, editing.systole_range(beats, row)

    @property
    def target(self) -> int:
        return min(max(round(self.now_s * self.fs_hz), self.allowed[0]), self.allowed[-1])

    def drop(self) -> None:
        mark_end_of_systole(self.workspace, self.target)

    def paint(self, painter: QPainter, frame: Frame) -> None:
        draw_upright(painter, frame, self.target / self.fs_hz, self.workspace.theme.text)


def mark_end_of_systole(workspace: Workspace, sample: int) -> None:
    if workspace.edit(
        "Move end of systole",
        lambda: editing.mark_end_of_systole(workspace.state.current_result, sample),
    ):
        result = workspace.state.current_result
        others = list(result.marked.mark_of_row.values()).count(sample) - 1
        workspace.select(Selection(sample / result.beats.fs_hz))
        workspace.status_message.emit(
            f"Moved the end of systole here, and in {counted(others, 'like beat')} within "
            f"{REACH_S / 60:g} minutes."
        )


def move_onset(workspace: Workspace, onset: int, target: int) -> None:
    state, abp = workspace.state, workspace.state.recording.abp
    if workspace.edit(
        "Move onset", lambda: editing.move_onset(state.decisions, abp, onset, target)
    ):
        workspace.select(Selection(target / abp.fs_hz, onset=target))


def reshape_episode(
    workspace: Workspace, episode: Episode, span_s: tuple[float, float], verb: str
) -> None:
    with workspace.reporting():
        start, end = span_between(workspace.state.recording.abp, *span_s)
        title = f"{verb} {workspace.state.decisions.kind(episode.kind).title.lower()}"
        draw_episode(workspace, title, episode._replace(start=start, end=end), episode)


def draw_episode(
    workspace: Workspace, title: str, episode: Episode, instead_of: Episode | None = None
) -> None:
    """Whoever proposed it, what a reviewer draws or reshapes is the reviewer's."""
    result, episode = workspace.state.current_result, episode._replace(source="reviewer")
    workspace.edit(title, lambda: episode_editing.draw(result, episode, instead_of))
    drawn = episode_editing.drawn_as(result, episode, instead_of)
    if drawn in workspace.analysed.episodes:
        workspace.select_episode(drawn)
