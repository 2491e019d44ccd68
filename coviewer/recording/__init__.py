"""Reading recordings, and the tables that go with them."""

from coviewer.recording.annotations import Annotation, annotation_files, read_annotations
from coviewer.recording.cuffs import CuffReading, check_cuff, cuffs_in, read_cuffs
from coviewer.recording.doses import Dose, read_doses
from coviewer.recording.events import read_events
from coviewer.recording.finding import FILE_PATTERNS, find_recordings
from coviewer.recording.load import from_arrays, open_recording
from coviewer.recording.model import Channel, Recording
from coviewer.recording.references import (
    ReferenceRow,
    check_reference,
    read_references,
    references_in,
)
from coviewer.recording.tables.numbers import parse_number
from coviewer.recording.tables.times import parse_time
from coviewer.recording.tables.typed import Row, Table, read_table

__all__ = [
    "FILE_PATTERNS",
    "Annotation",
    "Channel",
    "CuffReading",
    "Dose",
    "Recording",
    "ReferenceRow",
    "Row",
    "Table",
    "annotation_files",
    "check_cuff",
    "check_reference",
    "cuffs_in",
    "find_recordings",
    "from_arrays",
    "open_recording",
    "parse_number",
    "parse_time",
    "read_annotations",
    "read_cuffs",
    "read_doses",
    "read_events",
    "read_references",
    "read_table",
    "references_in",
]
