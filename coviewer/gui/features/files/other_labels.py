"""Tells of a recording's labels that the open review lacks, and offers to take them in."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from coviewer.gui.shell.commands import Section, is_analysed
from coviewer.gui.shell.file_dialogs import REVIEW_FILES, ask_file_to_open
from coviewer.gui.shell.open_recording import open_path
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.banner import Banner
from coviewer.gui.widgets.question import Question
from coviewer.review.other_reviews import (
    OtherReview,
    OtherReviews,
    compared,
    find_other_reviews,
    keep_apart,
    merge_review,
)
from coviewer.review.storage.identity import Fit
from coviewer.study.raters.consensus import is_consensus

MERGE = Section("File", "save")
_TASK = "other labels"
_VERBS = {Fit.SAME: "Merge", Fit.GROWN: "Carry over", Fit.DIFFERENT: "Carry over anyway"}


class OtherLabels(Banner):
    """A banner of its own, so that no later hint takes its place."""

    def __init__(self, shell: Shell) -> None:
        super().__init__("hint")
        self.shell, self._workspace = shell, shell.workspace
        shell.bars.insertWidget(shell.bars.indexOf(shell.hint), self)
        shell.workspace.opened.connect(self.search)
        shell.cancelled.connect(self.hide)

    def search(self) -> None:
        """A review with no file, such as a lesson's, is left in peace."""
        workspace = self._workspace
        workspace.tasks.cancel(_TASK)
        self.tell("")
        if workspace.document and (state := workspace.state).store:
            workspace.tasks.start(_TASK, lambda _progress: find_other_reviews(state), self._show)

    def merge(self, other: OtherReview) -> None:
        with self._workspace.reporting():
            said = merge_review(self._workspace.state, other.path, even_if_different=True)
            self.shell.hint.tell(said)
            self.search()

    def _keep_apart(self, other: OtherReview) -> None:
        with self._workspace.reporting():
            keep_apart(self._workspace.state, other)
            self.search()

    def _show(self, others: OtherReviews) -> None:
        state, roster = self._workspace.state, self._workspace.roster
        own = [each for each in others.found if each.is_own]
        if own:
            # One at a time, so that the buttons can mean only one file.
            self.tell(own[0].notice, self._offers(own[0]))
        elif roster.row_of(roster.open_record) or is_consensus(state.reviewer):
            # The worklist and the adjudication show the other reviewers already.
            self.tell(" ".join(OtherReviews([], others.problems).notices))
        else:
            self.tell(" ".join(others.notices))

    def _offers(self, other: OtherReview) -> dict[str, Callable[[], object]]:
        if self._workspace.state.read_only:
            return {}
        apart = {"Keep apart": partial(self._keep_apart, other)}
        if other.fit is Fit.OTHER_RATE:
            return {"Open that review": partial(open_path, self.shell, other.path), **apart}
        return {_VERBS[other.fit]: partial(self.merge, other), **apart}


@MERGE.command("merge-review", "Merge another review…", when=is_analysed)
def merge_another(labels: OtherLabels) -> None:
    """Take in another review's edits. Where the two differ, this one stands."""
    shell = labels.shell

    def chosen(path: Path) -> None:
        other = compared(path, shell.workspace.state)
        if other.fit is Fit.DIFFERENT:
            prompt = f"{other.notice} Each label would keep its time."
            merge = partial(labels.merge, other)
            Question(shell, "Merge", prompt, QWidget(), merge, _VERBS[other.fit]).open()
        else:
            labels.merge(other)

    ask_file_to_open(shell, "Merge another review", REVIEW_FILES, chosen)
