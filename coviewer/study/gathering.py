"""The reviews to export or to compare, from files, open reviews or a worklist."""

import glob
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from coviewer.errors import CoviewerError
from coviewer.patterns import matches
from coviewer.progress import Progress, within
from coviewer.recording import Recording
from coviewer.review import editing, intervals
from coviewer.review.open_review import open_saved, open_state
from coviewer.review.result import Result
from coviewer.review.review import Review, as_path, state_of
from coviewer.review.state import ReviewState
from coviewer.review.storage import is_review_file
from coviewer.study.batch.load_review import open_entry
from coviewer.study.raters.consensus import is_consensus
from coviewer.study.worklist.cohort import CohortEntry, is_study, read_cohort, record_path
from coviewer.study.worklist.worklist import Worklist, WorkRow


class Gathered(NamedTuple):
    result: Result
    reviewer: str
    """Empty for a recording without a review."""
    subject: str = ""
    columns: Mapping[str, str] = {}
    """The record's row of the cohort file."""


class _Source(NamedTuple):
    what: Path | Review | Recording | None
    """A review file, an open review or arrays. None is the entry's recording, without a review."""
    entry: CohortEntry | None = None


def gather(
    worklist: Worklist,
    progress: Progress,
    *,
    reviewer: str | None = None,
    with_unreviewed: bool = False,
) -> list[Gathered]:
    """Excluded records are left out."""
    sources = _of_worklist(worklist, progress, reviewer, with_unreviewed)
    if not sources:
        raise CoviewerError("The worklist has no such reviews yet. Review a record first.")
    return _analysed(sources, {}, {}, progress)


def gather_row(row: WorkRow, progress: Progress) -> list[Gathered]:
    return _analysed([_Source(path, row.entry) for path in row.reviews], {}, {}, progress)


def gather_sources(
    given: Any,
    cohort: Path | None,
    reading: Mapping[str, Any],
    settings: Mapping[str, Any],
    progress: Progress,
    tell: Callable[[str], None],
) -> list[Gathered]:
    """`reading` and `settings` are for the recordings that have no review."""
    listed = _listed(cohort)
    gathered = _analysed(_sources(given, listed), reading, settings, progress)
    if (reading or settings) and all(each.reviewer for each in gathered):
        tell("Reviews keep their own channel and settings, so those given here were not used.")
    reviewed = {each.result.recording.fingerprint for each in gathered if each.reviewer}
    for recording in (each.result.recording for each in gathered if not each.reviewer):
        is_alone = recording.fingerprint not in reviewed
        if is_alone and (path := next(iter(_reviews_beside(recording)), None)):
            tell(f"{recording.name} is exported without its review. For its labels, name {path}.")
    return [_as_listed(each, listed, cohort) for each in gathered] if cohort else gathered


def gather_reviews(given: Any, cohort: Path | None, progress: Progress) -> list[Gathered]:
    """As `gather_sources`, but recordings without a review are passed over."""
    listed = _listed(cohort)
    sources = [each for each in _sources(given, listed) if isinstance(each.what, Path | Review)]
    gathered = _analysed(sources, {}, {}, progress)
    return [_as_listed(each, listed, cohort) for each in gathered] if cohort else gathered


def best_of_each_record(reviews: Sequence[Gathered]) -> list[Gathered]:
    """The consensus, or else the review that covers the most, or else the first."""

    def rank(review: Gathered) -> tuple[bool, int, bool]:
        covered = intervals.size(intervals.union(review.result.decisions.reviewed))
        return is_consensus(review.reviewer), covered, bool(review.reviewer)

    return [max(own, key=rank) for own in by_record(reviews)]


def by_record(reviews: Sequence[Gathered]) -> list[list[Gathered]]:
    """Each reviewer may have worked on a copy, so the folder does not matter."""
    groups: dict[tuple[str, str], list[Gathered]] = {}
    for review in reviews:
        recording = review.result.recording
        groups.setdefault((recording.name, recording.fingerprint), []).append(review)
    return list(groups.values())


def _listed(cohort: Path | None) -> dict[Path, CohortEntry]:
    return {each.record.resolve(): each for each in read_cohort(cohort)} if cohort else {}


def _sources(given: Any, listed: Mapping[Path, CohortEntry]) -> list[_Source]:
    """From one thing or several. What is named twice is taken once."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str | os.PathLike)
    sources: dict[object, _Source] = {}
    for each in given if is_several else [given]:
        if isinstance(each, Review | Recording):
            sources[each] = _Source(each)
            continue
        for source in (one for path in matches(as_path(each)) for one in _at(path, listed)):
            path = source.entry.record if source.entry and not source.what else source.what
            sources[path.resolve() if isinstance(path, Path) else path] = source
    return list(sources.values())


def _at(path: Path, listed: Mapping[Path, CohortEntry]) -> list[_Source]:
    # A review that was killed before its first save has a journal, and no file yet.
    is_unsaved = path.suffix.lower() == ".h5" and not path.exists()
    if is_unsaved or path.name.lower().endswith(".review.h5") or is_review_file(path):
        return [_Source(path)]
    if is_study(path):
        return _of_worklist(Worklist(path), lambda _share: None, None, with_unreviewed=True)
    record = record_path(path)
    return [_Source(None, listed.get(record.resolve()) or CohortEntry(record))]


def _of_worklist(
    worklist: Worklist, progress: Progress, reviewer: str | None, with_unreviewed: bool
) -> list[_Source]:
    sources = []
    for row in worklist.rows(lambda _share: progress(0)):
        if not row.exclusion:
            paths = [
                path for path, each in row.reviews.items() if reviewer in (None, each.reviewer)
            ]
            sources += [_Source(path, row.entry) for path in paths]
            if with_unreviewed and not row.reviews:
                sources.append(_Source(None, row.entry))
    if worklist.notices:
        raise CoviewerError(f"A review of the study cannot be read. {worklist.notices[0]}")
    return sources


def _analysed(
    sources: Sequence[_Source],
    reading: Mapping[str, Any],
    settings: Mapping[str, Any],
    progress: Progress,
) -> list[Gathered]:
    gathered = []
    for index, source in enumerate(sources):
        progress(index / len(sources))
        state, entry = _opened(source, reading, settings), source.entry
        result = state.job()(within(progress, index, len(sources)))
        reviewer = state.reviewer if isinstance(source.what, Path | Review) else ""
        about = (entry.subject, entry.columns) if entry else ()
        gathered.append(Gathered(result, reviewer, *about))
    return gathered


def _opened(
    source: _Source, reading: Mapping[str, Any], settings: Mapping[str, Any]
) -> ReviewState:
    if isinstance(source.what, Path):
        return open_saved(source.what)
    if isinstance(source.what, Review):
        return state_of(source.what)
    if isinstance(source.what, Recording):
        state = open_state(source.what, None)
        state.apply("Set the method", editing.configure(state.decisions, **settings))
        return state
    assert source.entry
    return open_entry(replace(source.entry, review=None), reading, settings)


def _reviews_beside(recording: Recording) -> list[Path]:
    """Only under their usual names: to open every review for every record would be slow."""
    if recording.path is None:
        return []
    return sorted(recording.path.parent.glob(f"{glob.escape(recording.path.stem)}.*.review.h5"))


def _as_listed(review: Gathered, listed: Mapping[Path, CohortEntry], cohort: Path) -> Gathered:
    recording = review.result.recording
    entry = listed.get(recording.path.resolve()) if recording.path else None
    if entry is None:
        missing = recording.path or recording.name
        raise CoviewerError(f"{cohort.name} does not list {missing}. Add it, with its subject.")
    return review._replace(subject=entry.subject, columns=entry.columns)
