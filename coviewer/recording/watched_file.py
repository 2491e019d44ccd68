"""Samples are read as they are needed, so their file must stay what it was at the opening."""

import zlib
from dataclasses import replace
from functools import partial
from pathlib import Path

from coviewer.arrays import FloatArray, ReadSamples
from coviewer.recording.model import Channel, Recording

_PROBES = 16
_PROBE_BYTES = 1 << 14
_EDF_HEAD_BYTES = 256
"""It holds the count of data records, which a recorder raises as the file grows."""


class WatchedFile:
    """Makes reads raise OSError once the file is cut or overwritten. It may grow at its end."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._size, self._modified_ns = self._stamp()
        self._checksum: int | None = None
        """Of probes through the file, taken at the first read so that opening stays quick."""

    def guarding(self, read: ReadSamples) -> ReadSamples:
        return partial(self._read, read)

    def guarding_all(self, recording: Recording) -> Recording:
        return replace(recording, channels=tuple(map(self._guarded, recording.channels)))

    def _guarded(self, channel: Channel) -> Channel:
        guarded = replace(channel, read_stored=self.guarding(channel.read_stored))
        if former := channel.former:
            return replace(guarded, former=lambda: self._guarded(former()))
        return guarded

    def _read(self, read: ReadSamples, start: int, stop: int) -> FloatArray:
        self._check()
        samples = read(start, stop)
        self._check()
        return samples

    def _check(self) -> None:
        try:
            size, modified_ns = self._stamp()
        except FileNotFoundError:
            return  # A reader that holds the file open can go on, and any other fails by itself.
        if size < self._size:
            raise OSError(f"{self._path.name} has become shorter")
        is_untouched = (size, modified_ns) == (self._size, self._modified_ns)
        has_grown = size > self._size
        if self._checksum is None and (is_untouched or has_grown):
            self._checksum = self._probe()
        # Probes vouch for a file that they cover whole, or that has been added to.
        can_vouch = has_grown or size <= _PROBES * _PROBE_BYTES
        if not (is_untouched or (can_vouch and self._probe() == self._checksum)):
            raise OSError(f"{self._path.name} has changed since it was opened")

    def _stamp(self) -> tuple[int, int]:
        status = self._path.stat()
        return status.st_size, status.st_mtime_ns

    def _probe(self) -> int:
        checksum, step = 0, max(self._size // _PROBES, _PROBE_BYTES)
        with self._path.open("rb") as file:
            first = _EDF_HEAD_BYTES if file.read(8) in (b"0       ", b"\xffBIOSEMI") else 0
            for start in range(first, self._size, step):
                file.seek(start)
                checksum = zlib.crc32(file.read(min(_PROBE_BYTES, self._size - start)), checksum)
        return checksum
