"""A recording's labels that are not in the open review: telling of them, and merging them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.review.audit import made_sighted
from coviewer.review.decisions import Merged
from coviewer.review.editing import with_rows
from coviewer.review.history import History, LogEntry, net_changes, shared_start
from coviewer.review.merging import merge_changes, retimed, within
from coviewer.review.state import ReviewState
from coviewer.review.storage.identity import Fit
from coviewer.review.storage.journal import LogHead
from coviewer.review.storage.reading import parse_entries
from coviewer.review.storage.search import StoredLog, read_stored_log, stored_logs
from coviewer.wording import counted, duration

_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class OtherReview:
    stored: StoredLog
    log: tuple[LogEntry, ...]
    news: tuple[LogEntry, ...]
    """The entries that the open review lacks."""
    fit: Fit
    notice: str
    is_own: bool
    """By the same reviewer, of the same channel."""

    @property
    def path(self) -> Path:
        return self.stored.path


@dataclass(frozen=True)
class OtherReviews:
    found: list[OtherReview]
    """The reviewer's own first."""
    problems: list[str]
    """Why files that are named as this recording's reviews could not be read."""

    @property
    def notices(self) -> list[str]:
        named = [each.notice for each in self.found[:_MOST_NAMED]]
        if more := len(self.found[_MOST_NAMED:]):
            named.append(f"This recording has labels in {counted(more, 'more file')}.")
        return named + self.problems[:_MOST_NAMED]


def find_other_reviews(state: ReviewState, path: Path | None = None) -> OtherReviews:
    """Other people's are left out once this review has a file and edits: they are no news then.

    `path` is the file of a review that is detached from it.
    """
    path = state.store.path if state.store else path
    logs, problems = stored_logs(state.recording, path)
    is_begun = path and any(entry.action == "edit" for entry in state.history.log)
    found: list[OtherReview] = []
    for stored in filter(lambda each: each.lines, logs):
        try:
            if is_begun and not _is_own(stored, state):
                continue
            other = _compared(stored, state)
        except CoviewerError as error:
            problems.append(str(error))
            continue
        # An earlier state of this very review may hold a merge that has been undone since.
        if shared_start(other.log, tuple(state.history.log[stored.missing :])) < len(other.log):
            found.append(other)
    marks = state.decisions.merged
    found = [
        each
        for each in _fullest(found)
        if _edit_count(each.news) and _marked_length(each.stored, marks) < len(each.log)
    ]
    return OtherReviews(sorted(found, key=lambda each: not each.is_own), problems)


def unused_labels(state: ReviewState, path: Path | None) -> list[str]:
    """Notices for a command that reads the review at `path`, or none."""
    others = find_other_reviews(state, path)
    if not others.found:
        return others.notices
    remedy = "Open the review in the window to merge them." if path else "Name a review to use it."
    return [" ".join([*others.notices, "They are not used here.", remedy])]


def compared(path: Path, state: ReviewState) -> OtherReview:
    """How the review or journal at `path` stands to the open one."""
    return _compared(read_stored_log(path), state)


def merge_review(state: ReviewState, path: Path, *, even_if_different: bool = False) -> str:
    """One step of undo. The other file is only read. Returns what was done, in sentences."""
    other, recording = compared(path, state), state.recording
    _check_mergeable(other, state, even_if_different)
    if not any(entry.changes for entry in other.news):
        return f"{path.name} holds nothing that this review lacks."
    changes, past_the_end = net_changes(other.news), 0
    if other.fit is Fit.DIFFERENT:
        if (their_hz := other.stored.identity.fs_hz) != float(f"{recording.abp.fs_hz:.6g}"):
            changes = retimed(changes, recording.abp.fs_hz / their_hz, state.current_result.beats)
        changes, past_the_end = within(changes, recording)
    defaults = History(state.history.log[:1]).decisions
    decisions, clashes = merge_changes(state.decisions, changes, defaults)
    verb, done = ("Merge", "Merged") if other.fit is Fit.SAME else ("Carry over", "Carried over")
    state.apply(f"{verb} {path.name}", with_rows(decisions, "merged", add=[_mark(other)]), "import")
    said = [f"{done} {counted(_edit_count(other.news), 'edit')} from {path.name}."]
    if clashes:
        said.append(f"They differ in {counted(clashes, 'place')}, where this review stands.")
    if past_the_end:
        said.append(f"Left behind, past the recording's end: {counted(past_the_end, 'label')}.")
    return " ".join(said)


def keep_apart(state: ReviewState, other: OtherReview) -> None:
    """Tell no more of these edits. Later ones in that file are news again."""
    mark = _mark(other)._replace(is_taken=False)
    state.apply(f"Keep {other.path.name} apart", with_rows(state.decisions, "merged", add=[mark]))


def _compared(stored: StoredLog, state: ReviewState) -> OtherReview:
    if not stored.lines:
        raise CoviewerError(f"{stored.path.name} holds no edits. Choose a review file.")
    log, ours = parse_entries(stored.lines, stored.path), tuple(state.history.log)
    taken = [row for row in state.decisions.merged if row.is_taken]
    known = max(shared_start(log, ours[stored.missing :]), _marked_length(stored, taken))
    # Each review began with its release's defaults, and perhaps with the same references.
    alike = [entry.changes for entry in ours if entry.action == "start"]
    news = tuple(
        entry
        for place, entry in enumerate(log[known:], stored.missing + known)
        if place and not (entry.action == "start" and entry.changes in alike)
    )
    fit = stored.identity.fit(state.recording)
    notice = _notice(stored, log[-1].reviewer, news, fit, state)
    return OtherReview(stored, log, news, fit, notice, _is_own(stored, state))


def _is_own(stored: StoredLog, state: ReviewState) -> bool:
    identity, recording = stored.identity, state.recording
    is_this_signal = (
        identity.fingerprint == recording.fingerprint or identity.channel == recording.abp.name
    )
    ends = parse_entries([*stored.lines[:1], *stored.lines[-1:]], stored.path)
    return is_this_signal and any(entry.reviewer == state.reviewer for entry in ends)


def _fullest(reviews: list[OtherReview]) -> Iterator[OtherReview]:
    """Without those that another holds. Of two that hold each other, the first."""
    for place, review in enumerate(reviews):
        earlier, later = reviews[:place], reviews[place + 1 :]
        if not any(_holds(each, review) for each in earlier) and not any(
            _holds(each, review) and not _holds(review, each) for each in later
        ):
            yield review


def _holds(one: OtherReview, other: OtherReview) -> bool:
    """Whether merging `one` would bring all of `other` with it."""
    shared = shared_start(other.log, one.log[other.stored.missing :])
    marks = net_changes(entry for entry in one.log if "merged" in entry.changes).get("merged")
    marked = _marked_length(other.stored, [m for m in marks.added if m.is_taken] if marks else ())
    return max(shared, marked) == len(other.log)


def _marked_length(stored: StoredLog, marks: Iterable[Merged]) -> int:
    heads = (LogHead(mark.length, mark.digest) for mark in marks)
    fitting = (head.length for head in heads if LogHead.of(stored.lines[: head.length]) == head)
    return max(fitting, default=0)


def _mark(other: OtherReview) -> Merged:
    return Merged(other.path.name, *LogHead.of(other.stored.lines))


def _edit_count(entries: Iterable[LogEntry]) -> int:
    return sum(entry.action in ("edit", "undo", "redo") for entry in entries)


def _notice(
    stored: StoredLog, reviewer: str, news: Sequence[LogEntry], fit: Fit, state: ReviewState
) -> str:
    recording = state.recording
    is_beside = recording.path and stored.path.parent == recording.path.parent
    place = stored.path.name if is_beside else str(stored.path)
    if stored.lost_review:
        place += f", a journal of {stored.lost_review},"
    holds = f"{place} holds {counted(_edit_count(news), 'edit')} by {reviewer}"
    if fit is Fit.SAME:
        has_edits = state.store or _edit_count(state.history.log)
        return f"{holds} that this review lacks." if has_edits else f"{holds}."
    if fit is Fit.GROWN:
        added_s = (recording.abp.sample_count - stored.identity.sample_count) / recording.abp.fs_hz
        return f"{holds}, made before the recording grew by {duration(added_s)}."
    mismatch = stored.identity.mismatch(recording)
    return f"{holds}, made on another state of this recording or on a namesake: here {mismatch}."


def _check_mergeable(other: OtherReview, state: ReviewState, even_if_different: bool) -> None:
    if other.fit is Fit.OTHER_RATE or (other.fit is Fit.DIFFERENT and not even_if_different):
        remedy = (
            "Open the recording at that rate to see its labels."
            if other.fit is Fit.OTHER_RATE
            else "If its times still hold, give even_if_different=True."
        )
        mismatch = other.stored.identity.mismatch(state.recording)
        raise CoviewerError(
            f"{other.path.name} reviews a different recording: here {mismatch}. {remedy}"
        )
    first_news = len(other.log) - len(other.news)
    if state.history.is_blind and (
        other.stored.missing or max(made_sighted(other.log), default=-1) >= first_news
    ):
        raise CoviewerError(
            f"{other.path.name} holds edits made in sight of the algorithm's verdicts. "
            "Turn blind mode off to merge them."
        )
