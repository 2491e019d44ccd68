"""Labels from elsewhere become proposals in the queue: nothing imported counts as reviewed."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from coviewer.analysis.beats.table import Beats
from coviewer.errors import CoviewerError
from coviewer.recording.tables.typed import column_name
from coviewer.review.decisions import VERDICTS, Decisions, Episode
from coviewer.review.editing import with_rows
from coviewer.review.episodes import is_same_event
from coviewer.review.result import Result
from coviewer.study.labels.final_labels import joined
from coviewer.study.labels.label_files import Label, read_labels
from coviewer.study.labels.matching import SAME_BEAT_S

_EXPORT_MARKS = ("reviewed", "simulated", "missing", "no_beat", "signed_off")
_NO_FAULT = ("good", "normal", "clean", "ok", "none", "valid", "n", "", *_EXPORT_MARKS)


def import_labels(result: Result, path: Path) -> Decisions:
    """Apply the answer with the source "import". A second import of a file changes nothing."""
    labels = read_labels(path, result.recording)
    if not labels:
        raise CoviewerError(
            f"{path.name} holds no labels. Choose a table with the columns kind, start_s and "
            "end_s, or annotations that put each span in brackets."
        )
    return propose(result, labels)


def propose(result: Result, labels: Iterable[Label]) -> Decisions:
    """Touching labels of one kind become one proposal. A name outside the vocabulary is kept."""
    episodes = joined(_episodes(result, labels))
    return with_rows(result.decisions, "episodes", add=[e for e in episodes if _is_new(result, e)])


def _episodes(result: Result, labels: Iterable[Label]) -> Iterator[Episode]:
    kinds = {name: name for name in VERDICTS} | {
        column_name(spelling) or spelling: kind.name
        for kind in result.decisions.vocabulary
        for spelling in (kind.title, kind.name)
    }
    for label in labels:
        plain = column_name(label.name) or label.name
        if plain in _NO_FAULT and (plain not in kinds or plain == "good"):
            continue
        start, end = _span(result, label, is_verdict=plain in VERDICTS)
        if start < end:
            yield Episode(
                start,
                end,
                kinds.get(plain, label.name),
                "proposed",
                "import",
                label.note,
                score=label.score,
            )


def _span(result: Result, label: Label, *, is_verdict: bool) -> tuple[int, int]:
    """An episode rejects each beat that it touches, so labels on beats become whole beats."""
    beats = result.beats
    if label.end is None:
        # Another detector may put the onset a little earlier than ours.
        sample = label.start + round(SAME_BEAT_S * beats.fs_hz)
        rows = beats.touching(sample, sample + 1)
        if rows.start == rows.stop:
            return 0, 0
        return int(beats.onset[rows.start]), int(beats.end[rows.start])
    if is_verdict:
        return _after_beat(beats, label.start), _after_beat(beats, label.end)
    return label.start, label.end


def _after_beat(beats: Beats, sample: int) -> int:
    """The end of the beat that began before this sample and holds it, or else the sample."""
    row = int(beats.onset.searchsorted(sample)) - 1
    return max(int(beats.end[row]), sample) if row >= 0 else sample


def _is_new(result: Result, episode: Episode) -> bool:
    """Not if it is there already, lies in an accepted one, or was imported and rejected."""
    for other in result.episodes.touching(episode.start, episode.end):
        covers = (
            other.kind == episode.kind and other.start <= episode.start < episode.end <= other.end
        )
        if other[:3] == episode[:3] or (covers and other.status == "accepted"):
            return False
        if (other.status, other.source) == ("rejected", "import") and is_same_event(other, episode):
            return False
    return True
