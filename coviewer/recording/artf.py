"""The artifact marks that ICM+ keeps beside a recording, in NAME.artf."""

from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from coviewer.errors import CoviewerError
from coviewer.recording.failures import reading
from coviewer.recording.model import Recording
from coviewer.recording.roles import is_arterial_name
from coviewer.recording.tables.stamps import DAY_S, parse_stamp
from coviewer.recording.tables.times import clock_s, extent

_MAX_BYTES = 20_000_000


class ArtifactMark(NamedTuple):
    start_s: float
    end_s: float
    note: str


def read_artifact_marks(path: Path, recording: Recording) -> list[ArtifactMark]:
    """Those on all signals or on the pressure, in order of time and cut to the recording."""
    with reading(path):
        marks = [
            _mark(element, recording)
            for group in _own_groups(_root(path), recording)
            for element in group.iter("Artefact")
        ]
        inside = [
            mark._replace(start_s=max(mark.start_s, 0), end_s=min(mark.end_s, recording.duration_s))
            for mark in marks
            if mark.end_s > 0 and mark.start_s < recording.duration_s
        ]
        if not marks:
            raise CoviewerError(f"It has no marks on {recording.abp.name}, only on other signals.")
        if not inside:
            raise CoviewerError(
                f"All its marks lie outside {recording.name}, which {extent(recording)}. Check "
                "that it is this recording's file."
            )
    return sorted(inside)


def _root(path: Path) -> ElementTree.Element:
    if path.stat().st_size > _MAX_BYTES:
        raise CoviewerError("It is over the limit of 20 MB for a file of marks. Split it.")
    root = ElementTree.parse(path).getroot()
    if root.tag != "ICMArtefacts":
        raise CoviewerError("It is XML, but holds no marks of ICM+. Choose the recording's .artf.")
    if root.find(".//Artefact") is None:
        raise CoviewerError("It holds no marks. Mark artifact in ICM+, and save it again.")
    return root


def _own_groups(root: ElementTree.Element, recording: Recording) -> list[ElementTree.Element]:
    channels = {each.name.casefold(): each for each in recording.channels}

    def is_pressure(name: str) -> bool:
        """An export may have renamed the signal that was marked."""
        return channels[name].role == "abp" if name in channels else is_arterial_name(name)

    signals = root.findall("SignalGroup")
    own = [group for group in signals if is_pressure(group.get("Name", "").casefold())]
    return root.findall("Global") + own


def _mark(element: ElementTree.Element, recording: Recording) -> ArtifactMark:
    def field(name: str) -> str:
        return element.get(name) or element.findtext(name) or ""

    start_s, end_s = (_time_s(field(name), recording) for name in ("StartTime", "EndTime"))
    if end_s < start_s and recording.start_date is None:
        start_s -= DAY_S  # It began before the recording, whose date is not known.
    if end_s < start_s:
        raise CoviewerError(f"The mark at {field('StartTime')} ends before it starts. Correct it.")
    author = field("ModifiedBy")
    return ArtifactMark(start_s, end_s, f"Marked in ICM+ by {author}" if author else "")


def _time_s(text: str, recording: Recording) -> float:
    stamp = parse_stamp(text)
    if stamp is None or (time_s := clock_s(stamp, recording, "dmy")) is None:
        raise CoviewerError(f"{text[:60]!r} is not a time as in 31/01/2024 14:05:00.000.")
    return time_s
