"""The reviews of a worklist that go into an export."""

from typing import NamedTuple

from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.review.open_review import open_saved
from coviewer.review.result import Result
from coviewer.study.export.item import within
from coviewer.study.raters.consensus import is_consensus
from coviewer.study.worklist.worklist import Worklist


class Gathered(NamedTuple):
    result: Result
    reviewer: str
    subject: str


def gather(
    worklist: Worklist,
    progress: Progress,
    *,
    reviewer: str | None = None,
    consensus_first: bool = False,
) -> list[Gathered]:
    """Excluded records are left out. With `consensus_first`, so is what a consensus draws on."""
    chosen = []
    for row in worklist.rows(lambda _share: progress(0)):
        names = {path: each.reviewer for path, each in row.reviews.items()}
        paths = [path for path, name in names.items() if reviewer in (None, name)]
        agreed = [path for path in paths if consensus_first and is_consensus(names[path])]
        chosen += [(path, row.entry.subject) for path in agreed or paths if not row.exclusion]
    if worklist.notices:
        raise CoviewerError(f"Nothing was exported. {worklist.notices[0]}")
    if not chosen:
        raise CoviewerError("The worklist has no such reviews yet. Review a record first.")
    gathered = []
    for index, (path, subject) in enumerate(chosen):
        progress(index / len(chosen))
        state = open_saved(path)
        result = state.job()(within(progress, index, len(chosen)))
        gathered.append(Gathered(result, state.reviewer, subject))
    return gathered
