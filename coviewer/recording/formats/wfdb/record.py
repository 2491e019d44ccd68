"""A WFDB record on one time axis, whether it has one segment or thousands."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PureWindowsPath

from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording.formats.wfdb.checksum import Checksum
from coviewer.recording.formats.wfdb.header import (
    ABSENT,
    Header,
    Signal,
    read_header,
    says_simulated,
)
from coviewer.recording.formats.wfdb.samples import StoredSignal
from coviewer.recording.limits import check_channel_count, check_length
from coviewer.recording.model import Recording
from coviewer.recording.pieces import Piece, joined_channel
from coviewer.recording.units import conversion
from coviewer.recording.watched_file import WatchedFile
from coviewer.wording import duration

_NAMES_LISTED = 40
_PADDING_FRAMES = 1024
"""Old writers fill a signal file up to a whole block."""


def read(path: Path, _fs_hz: float | None, progress: Progress) -> Recording:
    header = read_header(path)
    assembly = _Assembly(header.frames_hz)
    _check_signal_count(header)
    if header.segments and len(header.segments) < header.promised_lines:
        assembly.notices.append(
            f"The header promises {header.promised_lines} segments and lists "
            f"{len(header.segments)}."
        )
    elif header.segments and header.unannounced_files:
        assembly.notices.append(
            f"The header lists more than the {header.promised_lines} segments that it promises. "
            "The others are left out: correct its first line to see them."
        )
    frame_count = (
        assembly.add_all(header, progress) if header.segments else assembly.add_only(header)
    )
    if assembly.missing and not any(track.pieces for track in assembly.tracks.values()):
        raise CoviewerError(
            f"Its signal files are missing, empty or unreadable: {_listed(assembly.missing)}. "
            "Put them in the header's folder."
        )
    if assembly.missing:
        assembly.notices.append(_missing_notice(assembly.missing, header))
    channels = tuple(
        joined_channel(
            track.signal.name,
            track.signal.unit,
            header.frames_hz * track.signal.samples_per_frame,
            track.pieces,
            frame_count * track.signal.samples_per_frame,
        )
        for track in assembly.tracks.values()
    )
    return Recording(
        path.stem,
        channels,
        start_date=header.start_date,
        start_time=header.start_time,
        notices=tuple(dict.fromkeys(assembly.notices)),
        later_notices=assembly.later_notices,
        simulated=says_simulated(header.comments),
    )


def _missing_notice(missing: list[str], header: Header) -> str:
    """Many missing segments are summed up first."""
    names = f"Missing files are shown as gaps: {_listed(missing)}."
    segments = [(name, frames) for name, frames in header.segments if name != ABSENT and frames]
    absent = {*missing}
    lost = [frames for name, frames in segments if f"{name}.hea" in absent]
    if len(lost) < 2:
        return names
    lost_s, whole_s = (
        sum(lost) / header.frames_hz,
        sum(n for _, n in header.segments) / header.frames_hz,
    )
    return (
        f"{len(lost):,} of the record's {len(segments):,} segments are missing, which leaves gaps "
        f"of {duration(lost_s)} in its {duration(whole_s)}. {names}"
    )


def _check_signal_count(header: Header) -> None:
    """Signals lie interleaved in their file, so with a wrong count their samples would be mixed."""
    files = [signal.file_name for signal in header.signals]
    listed = len(files) + sum(name in files for name in header.unannounced_files)
    if not header.segments and listed != header.promised_lines:
        raise CoviewerError(
            f"{header.path.name} promises {header.promised_lines} signals and lists {listed}, so "
            "their samples cannot be told apart. Correct it, or copy the record again."
        )


def beside(header: Header, file_name: str) -> Path:
    """Where a file that a header names is sought: never outside the header's folder."""
    named = PureWindowsPath(file_name)
    parts = (named.name,) if named.anchor or ".." in named.parts else named.parts
    return header.path.parent.joinpath(*parts)


@dataclass
class _Track:
    signal: Signal
    """Gives the channel's name, unit and rate."""
    pieces: list[Piece] = field(default_factory=list)


@dataclass
class _Assembly:
    frames_hz: float
    tracks: dict[tuple[str, int], _Track] = field(default_factory=dict)
    """By name and, among signals of one name, by order."""
    missing: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    later_notices: list[str] = field(default_factory=list)

    def add_only(self, header: Header) -> int:
        """Add an ordinary record and return its frame count."""
        frame_count = self._add(header, 0, header.frame_count)
        if header.frame_count is None:
            self.notices.append("The header gives no length, so that of the signal files is used.")
        return frame_count

    def add_all(self, master: Header, progress: Progress) -> int:
        """Add every segment and return the frame count of the whole."""
        total = sum(frame_count for _name, frame_count in master.segments)
        check_length(total, self.frames_hz)
        first_frame = 0
        for name, frame_count in master.segments:
            progress(first_frame / max(total, 1))
            if name != ABSENT and (segment := self._segment(master, name)):
                self._add(segment, first_frame, frame_count)
            first_frame += frame_count
        if master.frame_count not in (None, total):
            self.notices.append(
                f"The header promises {master.frame_count:,} frames; its segments hold {total:,}."
            )
        return total

    def _segment(self, master: Header, name: str) -> Header | None:
        path = beside(master, f"{name}.hea")
        if not path.is_file():
            self.missing.append(path.name)
            return None
        try:
            segment = read_header(path)
            _check_signal_count(segment)
        except CoviewerError as error:
            self.notices.append(f"Segment {name} is shown as a gap. {error}")
            return None
        if segment.segments or not math.isclose(segment.frames_hz, self.frames_hz, rel_tol=1e-5):
            self.notices.append(f"Segment {name} is shown as a gap: its rate or layout differs.")
            return None
        return segment

    def _add(self, header: Header, first_frame: int, promised: int | None) -> int:
        """Add one header's signals and return the most frames that any of them has."""
        longest = 0
        in_file: dict[Path, int] = {}
        for track, stored in self._stored_signals(header):
            if stored.path not in in_file:
                in_file[stored.path] = stored.frames_in_file()
            present = (
                in_file[stored.path] if promised is None else min(in_file[stored.path], promised)
            )
            if present:
                is_whole = present == header.frame_count
                checked = replace(stored, checksum=self._checksum(stored, present))
                self._place(track, checked if is_whole else stored, first_frame, present)
            if not in_file[stored.path]:
                self.missing.append(stored.path.name)
            elif promised and present < promised:
                self.notices.append(
                    f"{stored.path.name} ends after {present / self.frames_hz:,.1f} s of the "
                    f"{promised / self.frames_hz:,.1f} s that the header promises."
                )
            elif promised and in_file[stored.path] > promised + max(
                _PADDING_FRAMES, self.frames_hz
            ):
                self.notices.append(
                    f"{stored.path.name} holds {in_file[stored.path] / self.frames_hz:,.1f} s. "
                    f"Only the {promised / self.frames_hz:,.1f} s that its header states are shown."
                )
            longest = max(longest, present)
        return longest

    def _checksum(self, stored: StoredSignal, frames: int) -> Checksum | None:
        signal = stored.signal
        if not signal.checksum or signal.skew_frames:
            return None
        notice = (
            f"The samples of {signal.name} in {stored.path.name} do not match the header's "
            "checksum. The file may be damaged: copy the record again."
        )
        on_mismatch = partial(self.later_notices.append, notice)
        return Checksum(signal.checksum, frames * signal.samples_per_frame, on_mismatch)

    def _stored_signals(self, header: Header) -> Iterator[tuple[_Track, StoredSignal]]:
        seen: Counter[str] = Counter()
        for index, signal in enumerate(header.signals):
            seen[signal.name] += 1
            track = self.tracks.setdefault((signal.name, seen[signal.name]), _Track(signal))
            check_channel_count(len(self.tracks))
            if signal.file_name != ABSENT and signal.format != 0:
                shared = [each.file_name == signal.file_name for each in header.signals]
                file_signals = tuple(
                    each for each, it in zip(header.signals, shared, strict=True) if it
                )
                path = beside(header, signal.file_name)
                yield track, StoredSignal(path, signal, file_signals, sum(shared[:index]))

    def _place(self, track: _Track, stored: StoredSignal, first_frame: int, frames: int) -> None:
        signal = stored.signal
        factor = conversion(signal.unit, track.signal.unit)
        per_frame = signal.samples_per_frame
        if factor is None or per_frame != track.signal.samples_per_frame:
            if track.pieces:
                self.notices.append(
                    f"{signal.name} is shown as a gap in {stored.path.name}, where it is in "
                    f"{signal.unit} at {self.frames_hz * per_frame:g} Hz."
                )
                return
            # Only a layout segment has described it so far, and samples outrank that.
            track.signal, factor = signal, 1.0
        start, stop = first_frame * per_frame, (first_frame + frames) * per_frame
        read = WatchedFile(stored.path).guarding(partial(stored.read, factor=factor))
        track.pieces.append(Piece(start, stop, read))


def _listed(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    more = f" and {len(names) - _NAMES_LISTED:,} more" if len(names) > _NAMES_LISTED else ""
    return ", ".join(names[:_NAMES_LISTED]) + more
