"""The queue as a table for scripts, and the way back from its rows to places."""

from typing import Any

import numpy as np

from coviewer.errors import CoviewerError
from coviewer.review.queue.place import Place, question_of
from coviewer.review.result import Result
from coviewer.review.spans import span_between

_NEEDED = ("kind", "start_s", "end_s", "counted")


def queue_columns(result: Result, queue: list[Place]) -> dict[str, np.ndarray]:
    fs_hz = result.beats.fs_hz
    scores = [place.episode.score if place.episode else None for place in queue]
    return {
        "item": np.array([place.item for place in queue], np.int64),
        "kind": np.array([place.kind for place in queue], object),
        "question": np.array(
            [f"{place.evidence} {question_of(place, result.decisions)}".strip() for place in queue],
            object,
        ),
        "start_s": np.array([place.start for place in queue], float) / fs_hz,
        "end_s": np.array([place.end for place in queue], float) / fs_hz,
        "counted": np.array([place.counted for place in queue], np.int64),
        "score": np.array(scores, float),
    }


def places_of(result: Result, rows: Any) -> list[Place]:
    """From part of that table: a DataFrame, one of its rows, or a list of rows."""
    if hasattr(rows, "itertuples"):
        rows = list(rows.itertuples())
    elif all(hasattr(rows, name) for name in _NEEDED):
        rows = [rows]
    try:
        fields = [[getattr(row, name) for name in _NEEDED] for row in rows]
    except (AttributeError, TypeError):
        raise CoviewerError(
            f"decide needs rows of review.queue, with the columns {', '.join(_NEEDED)}. "
            "Give part of that table, such as review.queue.head(3)."
        ) from None
    abp = result.recording.abp
    return [
        Place(*span_between(abp, start_s, end_s), str(kind), bool(counted))
        for kind, start_s, end_s, counted in fields
    ]
