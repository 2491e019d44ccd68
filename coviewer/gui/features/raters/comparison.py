"""The other reviews that are loaded beside the open one, and how far they all agree."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from coviewer.errors import CoviewerError
from coviewer.gui.features.raters.reviewer_lanes import ReviewerLanes
from coviewer.gui.shell.shell import Shell
from coviewer.progress import Progress
from coviewer.review.storage import ReviewSummary
from coviewer.study.raters.agreement import RaterAgreement, rater_agreement
from coviewer.study.raters.consensus import (
    Opinion,
    is_consensus,
    originals_of,
    read_opinion,
    reviews_of,
)
from coviewer.study.raters.disagreements import Disagreement, disagreements

_FINDING, _LOADING, _COMPARING = "find reviews", "load reviews", "compare reviews"


class Comparison(QObject):
    changed = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._workspace, self._roster = shell.workspace, shell.workspace.roster
        self.nearby: dict[Path, ReviewSummary] = {}
        self.wanted: list[Path] = []
        """The reviews that are loaded, or loading."""
        self.others: list[Opinion] = []
        self.agreement: RaterAgreement | None = None
        self.disagreements: list[Disagreement] = []
        self._measured: list[object] = []
        self.lanes = ReviewerLanes(self._workspace)
        shell.panes.add_lane(self.lanes)
        self._workspace.opened.connect(self._forget)
        self._workspace.result_changed.connect(self._compare)

    @property
    def compared(self) -> list[Opinion]:
        """The open review joins in once part of it is reviewed. A consensus is no rater."""
        opinions, result = self.others, self._workspace.result
        if result and result.decisions.reviewed and not originals_of(self._workspace.state):
            opinions = [Opinion(self._workspace.state.reviewer, self._own_path, result), *opinions]
        return [each for each in opinions if not is_consensus(each.reviewer)]

    def find_nearby(self) -> None:
        """Beside the recording, beside its review, and wherever the worklist knows of one."""
        if self._workspace.document is None:
            return
        recording, own = self._workspace.state.recording, self._own_path
        row = self._roster.row_of(self._roster.open_record)
        folders = {
            path.parent for path in (recording.path, own, *(row.reviews if row else ())) if path
        }

        def found(reviews: dict[Path, ReviewSummary]) -> None:
            self.nearby = {path: each for path, each in reviews.items() if path != own}
            self.changed.emit()

        self._workspace.tasks.start(_FINDING, lambda _: reviews_of(recording, folders), found)

    def load(self, paths: Sequence[Path]) -> None:
        """Those that are loaded already are read again."""
        own = self._own_path
        if own and own.resolve() in [path.resolve() for path in paths]:
            raise CoviewerError(f"{own.name} is the review that is open. Choose someone else's.")
        self.wanted = wanted = list(dict.fromkeys([*self.wanted, *paths]))
        recording = self._workspace.state.recording
        kept = {each.path: each for each in self.others if each.path not in paths}

        def read(progress: Progress) -> list[Opinion]:
            return [kept.get(path) or read_opinion(path, recording, progress) for path in wanted]

        def failed(error: Exception) -> None:
            self._workspace.warned.emit(str(error))
            self._take(self.others)

        self._workspace.tasks.start(
            _LOADING, read, self._take, title="Loading reviews", failed=failed
        )

    def unload(self, path: Path) -> None:
        self._workspace.tasks.cancel(_LOADING)
        self._take([each for each in self.others if each.path != path])

    @property
    def _own_path(self) -> Path | None:
        store = self._workspace.state.store
        return store.path if store else None

    def _take(self, others: list[Opinion]) -> None:
        self.others, self.wanted = others, [each.path for each in others if each.path]
        self.agreement, self.disagreements, self._measured = None, [], []
        self.lanes.show_opinions(others)
        self._compare()
        self.changed.emit()

    def _forget(self) -> None:
        for name in (_FINDING, _LOADING):
            self._workspace.tasks.cancel(name)
        self.nearby = {}
        self._take([])

    def _compare(self) -> None:
        opinions = _told_apart(self.compared) if self.others else []
        results = [each.result for each in opinions]
        if results and results == self._measured:
            return
        self._measured = [*results]
        self._workspace.tasks.cancel(_COMPARING)
        if len(opinions) > 1:
            names = [each.reviewer for each in opinions]
            self._workspace.tasks.start(
                _COMPARING,
                lambda _progress: (rater_agreement(results, names), disagreements(results)),
                lambda figures: self._show(*figures),
            )
        elif self.agreement or self.lanes.disputed:
            self._show(None, [])

    def _show(self, agreement: RaterAgreement | None, disputed: list[Disagreement]) -> None:
        self.agreement, self.disagreements = agreement, disputed
        self.lanes.show_disputed(disputed)
        self.changed.emit()


def _told_apart(opinions: list[Opinion]) -> list[Opinion]:
    """Two reviews by one person go by their files' names."""
    names = [each.reviewer for each in opinions]
    return [
        replace(each, reviewer=each.path.stem)
        if each.path and names.count(each.reviewer) > 1
        else each
        for each in opinions
    ]
