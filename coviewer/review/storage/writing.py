"""Lays a review out as HDF5. docs/review-file.md describes the result."""

from datetime import datetime
from typing import Any, BinaryIO

from coviewer.review import tables
from coviewer.review.queue.ranking import review_queue
from coviewer.review.result import Result
from coviewer.review.storage.contents import FORMAT, FORMAT_VERSION, Snapshot
from coviewer.review.storage.hdf5 import Group, storable, write_document, write_json, write_table
from coviewer.review.storage.identity import Identity
from coviewer.review.storage.stored_analysis import write_analysis
from coviewer.review.storage.unfailing_file import unfailing
from coviewer.version import __version__

_HDF5_1_8 = ("v108", "v108")
"""Has checksums on its structure, and is old enough for every MATLAB and R."""


def write_review(
    snapshot: Snapshot, lines: list[str], identity: Identity, saved_at: datetime, into: BinaryIO
) -> None:
    """The library gets an open file and not a path, so that it takes no lock of its own."""
    import h5py

    result, header = snapshot.result, _header(snapshot, saved_at)
    with unfailing(into) as guarded, h5py.File(guarded, "w", libver=_HDF5_1_8) as file:
        for name, value in header.items():
            file.attrs[name] = storable(value) if isinstance(value, str) else value
        write_json(file, "header", header)
        write_json(file, "recording", identity._asdict())
        write_json(file, "settings", result.settings.flat())
        write_json(file, "summary", tables.summary(result))
        write_json(file, "view", snapshot.view)
        write_document(file, "log", "\n".join(lines))
        _write_tables(file, result)
        write_analysis(file, result.analysis)


def _header(snapshot: Snapshot, saved_at: datetime) -> dict[str, Any]:
    recording, reviewed = snapshot.result.recording, snapshot.result.decisions.reviewed
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "coviewer_version": __version__,
        "saved_at": saved_at.isoformat(timespec="seconds"),
        "reviewer": snapshot.reviewer,
        "recording_name": recording.name,
        "fs_hz": float(recording.abp.fs_hz),
        "duration_s": float(recording.duration_s),
        "simulated": int(recording.simulated),
        "reviewed_s": sum(span.end - span.start for span in reviewed) / recording.abp.fs_hz,
        "queue_left": len(review_queue(snapshot.result)),
        "signed_off": len(snapshot.result.decisions.sign_offs),
        "was_blind": int(bool(reviewed) and all(span.blind for span in reviewed)),
    }


def _write_tables(file: Group, result: Result) -> None:
    write_table(file, "beats", tables.beat_columns(result), labels=True)
    write_table(file, "timeline", tables.timeline_columns(result), labels=True)
    write_table(file, "episodes", tables.episode_columns(result, with_rejected=True))
    write_table(file, "verdicts", tables.verdict_columns(result))
    write_table(file, "reviewed", tables.reviewed_columns(result))
    write_table(file, "spot_checks", tables.spot_check_columns(result))
    write_table(file, "references", tables.reference_columns(result))
    write_table(file, "pairs", tables.pair_columns(result))
    trend = write_table(file, "trend", tables.trend_columns(result))
    trend.attrs["complete"] = int(result.trend.is_complete)
    write_table(file, "cuffs", tables.cuff_columns(result))
    write_table(file, "doses", tables.dose_columns(result))
    write_table(file, "periods", tables.stored_period_columns(result))
    # Scripts that were written for the first format find the events under their old name too.
    file["bookmarks"] = write_table(file, "events", tables.stored_event_columns(result))
    write_table(file, "vocabulary", tables.vocabulary_columns(result))
