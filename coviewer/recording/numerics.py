"""A monitor's numbers, which lie in a recording's own tracks or in a record beside it."""

from collections.abc import Callable
from datetime import date, datetime
from typing import TypeVar

from coviewer.errors import CoviewerError
from coviewer.recording.load import open_recording
from coviewer.recording.model import Recording

_Row = TypeVar("_Row")


def from_own_numerics(
    recording: Recording, from_tracks: Callable[[Recording, Recording], list[_Row]]
) -> list[_Row]:
    """`from_tracks` takes the source of the numbers, and the recording that they are for."""
    rows = from_tracks(recording, recording)
    if rows or recording.path is None or recording.format != "WFDB":
        return rows
    numerics = recording.path.with_name(f"{recording.path.stem}n.hea")
    try:
        return from_tracks(open_recording(numerics), recording)
    except CoviewerError:
        return []  # Nobody asked for this file, so it must not keep the recording from opening.


def lead_s(source: Recording, recording: Recording) -> float:
    """How long after the recording the source starts. Without clocks they start together."""
    if source.start_time is None or recording.start_time is None:
        return 0.0
    if source.start_date and recording.start_date:
        source_start = datetime.combine(source.start_date, source.start_time)
        start = datetime.combine(recording.start_date, recording.start_time)
        return (source_start - start).total_seconds()
    source_start, start = (
        datetime.combine(date.min, clock) for clock in (source.start_time, recording.start_time)
    )
    # A segment starts after its numerics record, or at most minutes before it.
    return ((source_start - start).total_seconds() - 3600) % -86400 + 3600
