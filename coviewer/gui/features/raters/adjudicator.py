"""Steps through the disagreements while a consensus review is open, in a bar above the trace."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPushButton

from coviewer.errors import CoviewerError
from coviewer.gui.features.raters.comparison import Comparison
from coviewer.gui.model.selection import Selection
from coviewer.gui.shell.open_recording import open_in_background, reviewer_name
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import STRETCH, button, label, plain_tip, plain_title, row, set_role
from coviewer.study.raters import adjudication
from coviewer.study.raters.consensus import open_consensus, originals_of
from coviewer.study.raters.disagreements import Disagreement, undecided

_VERSIONS_PIXELS = 440


def start_adjudication(shell: Shell, comparison: Comparison) -> None:
    """The reviews that are compared give way to their consensus, begun or resumed."""
    opinions, document = comparison.compared, shell.workspace.document
    if len(opinions) < 2 or document is None:
        shell.panels.show("reviewers")
        raise CoviewerError(
            "Adjudication takes two reviews or more, with spans marked as reviewed. "
            "Tick them under Other reviewers."
        )
    if not document.finish_saving():
        return
    name = reviewer_name()
    open_in_background(
        shell, "the consensus", lambda _: open_consensus(opinions, name), shell.show_review
    )


class Adjudicator(QFrame):
    def __init__(self, shell: Shell, comparison: Comparison) -> None:
        super().__init__()
        self._shell, self._workspace = shell, shell.workspace
        self._comparison = comparison
        self.left: list[Disagreement] = []
        self._is_arriving = False
        self.count = label(role="heading")
        self._picks: list[QPushButton] = []
        self._versions = row()
        self._keep = self._button("keep-as-shown", "As shown")
        parts = self.count, self._versions, self._keep, STRETCH
        layout = row(*parts, self._button("next-disagreement", "Next"), spacing=8)
        layout.setContentsMargins(12, 5, 6, 5)
        self.setLayout(layout)
        set_role(self, "hint")
        shell.bars.addWidget(self)
        self._comparison.changed.connect(self._recount)
        self._workspace.result_changed.connect(self._recount)
        self._workspace.selection_changed.connect(self._show)

    @property
    def current(self) -> Disagreement | None:
        """The one that the cursor is in."""
        cursor_s, result = self._workspace.selection.cursor_s, self._workspace.result
        if cursor_s is None or result is None:
            return None
        sample = cursor_s * result.beats.fs_hz
        listed = self._comparison.disagreements
        return next((each for each in listed if each.start <= sample <= each.end), None)

    def resume(self) -> None:
        self._is_arriving = True
        self._shell.panels.show("reviewers")
        self._comparison.load(originals_of(self._workspace.state))

    def step(self, direction: int) -> None:
        """To the next that is undecided, round the end. Once all are decided, to any."""
        listed = (self.left or self._comparison.disagreements)[::direction]
        current, fs_hz = self.current, self._workspace.analysed.beats.fs_hz
        here = current.start if current else self._workspace.here_s * fs_hz
        onward = [each for each in listed if direction * (each.start - here) > 0]
        if listed:
            select_disagreement(self._shell, (onward or listed)[0])

    def pick(self, place: int) -> None:
        opinions, result = self._comparison.compared, self._workspace.analysed
        if place < len(opinions) and (current := self._in_view()):
            version = opinions[place]
            self._workspace.edit(
                f"Take {version.reviewer}'s version",
                lambda: adjudication.pick(result, current, version.result),
                adjudication.SOURCE,
            )
            self._move_on(current)

    def keep(self) -> None:
        """With whatever the adjudicator has marked there by hand."""
        if current := self._in_view():
            result = self._workspace.analysed
            self._workspace.edit(
                "Decide as shown",
                lambda: adjudication.pick(result, current, result),
                adjudication.SOURCE,
            )
            self._move_on(current)

    def _in_view(self) -> Disagreement | None:
        """Nothing is decided unseen."""
        current, viewport = self.current, self._workspace.viewport
        fs_hz = self._workspace.analysed.beats.fs_hz
        if (
            current
            and current.start / fs_hz < viewport.end_s
            and current.end / fs_hz > viewport.start_s
        ):
            return current
        self._workspace.status_message.emit("Go to a disagreement first: D leads to the next.")
        return None

    def _move_on(self, decided: Disagreement) -> None:
        if self.left and decided not in self.left:
            self.step(1)

    def _recount(self) -> None:
        workspace = self._workspace
        is_on = bool(workspace.document and originals_of(workspace.state))
        self.setVisible(is_on and not workspace.is_blind)
        listed = self._comparison.disagreements
        self.left = undecided(listed, workspace.state.decisions) if is_on else []
        self._is_arriving &= is_on
        if self._is_arriving and self.left and workspace.result and not workspace.is_blind:
            self._is_arriving = False
            select_disagreement(self._shell, self.left[0])
        self._show()

    def _show(self) -> None:
        if self.isHidden():
            return
        current, opinions = self.current, self._comparison.compared
        self.count.setText(self._count_in_words())
        self._keep.setEnabled(current is not None)
        while len(self._picks) < len(opinions):
            self._picks.append(button("", partial(self.pick, len(self._picks))))
            self._versions.addWidget(self._picks[-1])
        for place, pick in enumerate(self._picks):
            pick.setVisible(place < len(opinions))
            pick.setEnabled(current is not None)
        for place, opinion in enumerate(opinions):
            version = f": {current.versions[place]}" if current else ""
            text = self.fontMetrics().elidedText(
                f"{self._key(f'pick-{place + 1}')}{opinion.reviewer}{version}",
                Qt.TextElideMode.ElideRight,
                _VERSIONS_PIXELS // len(opinions),
            )
            self._picks[place].setText(plain_title(text))
            self._picks[place].setToolTip(
                plain_tip(f"Take the version of {opinion.reviewer}{version}")
            )

    def _count_in_words(self) -> str:
        total = len(self._comparison.disagreements)
        if self._comparison.agreement is None:
            return "Adjudication"
        if not total:
            return "They agree throughout"
        return f"{len(self.left):,} of {total:,} left" if self.left else f"All {total:,} decided"

    def _button(self, command: str, title: str) -> QPushButton:
        action = self._shell.commands[command]
        return button(f"{self._key(command)}{title}", action.trigger, action.text())

    def _key(self, command: str) -> str:
        """Past the last key, a version is picked with the mouse or Tab."""
        try:
            return f"{self._shell.commands[command].shortcut().toString()}  ·  "
        except KeyError:
            return ""


def select_disagreement(shell: Shell, disagreement: Disagreement) -> None:
    workspace = shell.workspace
    fs_hz = workspace.state.recording.abp.fs_hz
    span_s = disagreement.start / fs_hz, disagreement.end / fs_hz
    workspace.viewport.frame(*span_s)
    workspace.select(Selection(sum(span_s) / 2, span_s=span_s))
