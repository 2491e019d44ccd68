"""Windows of WFDB signal files, as the manual page signal(5) defines them."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from coviewer.arrays import FloatArray, IntArray
from coviewer.errors import CoviewerError
from coviewer.recording.formats.wfdb.checksum import Checksum
from coviewer.recording.formats.wfdb.header import Signal

_BLOCK_SAMPLES = 1 << 21
"""Of all the signals in a file together: what a read holds besides its result."""


def _unpack_24(raw: IntArray) -> IntArray:
    """Little-endian three-byte integers."""
    padded = np.zeros((raw.size // 3, 4), np.uint8)
    padded[:, 1:] = raw.reshape(-1, 3)
    return padded.view("<i4")[:, 0] >> 8


def _unpack_212(raw: IntArray) -> IntArray:
    low, shared, high = (raw[byte::3].astype(np.int16) for byte in range(3))
    pairs = np.stack([low | (shared & 0x0F) << 8, high | (shared & 0xF0) << 4], axis=1)
    return pairs.ravel() << 4 >> 4


def _unpack_310(raw: IntArray) -> IntArray:
    first, second = raw.view("<u2").astype(np.int32).reshape(-1, 2).T
    triples = np.stack([first >> 1, second >> 1, first >> 11 | second >> 11 << 5], axis=1)
    return triples.ravel() << 22 >> 22


def _unpack_311(raw: IntArray) -> IntArray:
    words = raw.view("<i4")
    return np.stack([words, words >> 10, words >> 20], axis=1).ravel() << 22 >> 22


class _Packing(NamedTuple):
    group_bytes: int
    group_samples: int
    invalid: int | None
    unpack: Callable[[IntArray], IntArray]


_DIFFERENCES = 8
_PACKINGS = {
    _DIFFERENCES: _Packing(1, 1, None, lambda raw: raw.view(np.int8)),
    16: _Packing(2, 1, -(2**15), lambda raw: raw.view("<i2")),
    24: _Packing(3, 1, -(2**23), _unpack_24),
    32: _Packing(4, 1, -(2**31), lambda raw: raw.view("<i4")),
    61: _Packing(2, 1, -(2**15), lambda raw: raw.view(">i2")),
    80: _Packing(1, 1, -(2**7), lambda raw: (raw ^ 0x80).view(np.int8)),
    160: _Packing(2, 1, -(2**15), lambda raw: (raw.view("<u2") ^ 0x8000).view(np.int16)),
    212: _Packing(3, 2, -(2**11), _unpack_212),
    310: _Packing(4, 3, -(2**9), _unpack_310),
    311: _Packing(4, 3, -(2**9), _unpack_311),
}
_FLAC_BITS = {508: 8, 516: 16, 524: 24}


@dataclass(frozen=True)
class StoredSignal:
    """One signal of a file. Every read opens the file anew, so threads share no handle."""

    path: Path
    signal: Signal
    file_signals: tuple[Signal, ...]
    position: int
    """Among `file_signals`."""
    checksum: Checksum | None = None

    def __post_init__(self) -> None:
        if self.signal.format not in (*_PACKINGS, *_FLAC_BITS):
            raise CoviewerError(
                f"{self.signal.name} is in format {self.signal.format}, which WFDB does not "
                "define. Correct the header."
            )

    def frames_in_file(self) -> int:
        """0 if the file is missing or cannot be read."""
        if not self.path.is_file():
            return 0
        if self.signal.format in _FLAC_BITS:
            return self._flac_length() // self.signal.samples_per_frame
        packing = _PACKINGS[self.signal.format]
        byte_count = max(self.path.stat().st_size - self.signal.offset, 0)
        return byte_count * packing.group_samples // packing.group_bytes // self._frame_width

    def read(self, start: int, stop: int, factor: float = 1.0) -> FloatArray:
        """In the signal's unit times `factor`, with NaN for invalid samples."""
        skew = self.signal.skew_frames * self.signal.samples_per_frame
        samples = np.full(stop - start, np.nan, np.float32)
        step = max(_BLOCK_SAMPLES * self.signal.samples_per_frame // self._frame_width, 1)
        for first in range(start, stop, step):
            digital, invalid = self._digital(first + skew, min(first + step, stop) + skew)
            if self.checksum:
                self.checksum.add(first, digital)
            physical = samples[first - start : first - start + digital.size]
            centred = np.subtract(digital, self.signal.baseline, dtype=np.float64)
            with np.errstate(over="ignore"):
                np.divide(centred, self.signal.gain / factor, out=physical, casting="same_kind")
            physical[digital == invalid] = np.nan
        return samples

    @property
    def _frame_width(self) -> int:
        return sum(each.samples_per_frame for each in self.file_signals)

    def _digital(self, start: int, stop: int) -> tuple[IntArray, int | None]:
        """The stored integers, fewer if the file ends early, and the one that means invalid."""
        if bits := _FLAC_BITS.get(self.signal.format):
            return self._flac(start, stop) >> (32 - bits), -(2 ** (bits - 1))
        if self.signal.format == _DIFFERENCES:
            before = sum(
                int(self._packed(first, min(first + _BLOCK_SAMPLES, start)).sum(dtype=np.int64))
                for first in range(0, start, _BLOCK_SAMPLES)
            )
            steps = self._packed(start, stop)
            return self.signal.initial_value + before + steps.cumsum(dtype=np.int64), None
        return self._packed(start, stop), _PACKINGS[self.signal.format].invalid

    def _packed(self, start: int, stop: int) -> IntArray:
        packing, width = _PACKINGS[self.signal.format], self._frame_width
        per_frame = self.signal.samples_per_frame
        first_frame, skipped = divmod(start, per_frame)
        wanted = (-(-stop // per_frame) - first_frame) * width
        first_group, lead = divmod(first_frame * width, packing.group_samples)
        byte_count = -(-(lead + wanted) // packing.group_samples) * packing.group_bytes
        offset = self.signal.offset + first_group * packing.group_bytes
        raw = np.fromfile(self.path, np.uint8, byte_count, offset=offset)
        if short := -raw.size % packing.group_bytes:
            raw = np.pad(raw, (0, short))
        values = packing.unpack(raw)[lead : lead + wanted]
        frames = values[: values.size // width * width].reshape(-1, width)
        column = sum(each.samples_per_frame for each in self.file_signals[: self.position])
        return frames[:, column : column + per_frame].ravel()[skipped : skipped + stop - start]

    def _flac_length(self) -> int:
        import soundfile

        try:
            with soundfile.SoundFile(self.path) as file:
                fits = file.format == "FLAC" and file.channels == len(self.file_signals)
                claimed = max(file.frames - self.signal.offset, 0) if fits else 0
        except soundfile.SoundFileError:
            return 0
        if not claimed or not self._is_lost(claimed - 1):
            return claimed
        # The file was cut short. The sample before the first lost one may be needed to seek.
        return max(bisect_left(range(claimed), True, key=self._is_lost) - 1, 0)

    def _is_lost(self, sample: int) -> bool:
        try:
            return not self._flac(sample, sample + 1).size
        except OSError:
            return True

    def _flac(self, start: int, stop: int) -> IntArray:
        status, first = self.path.stat(), start + self.signal.offset
        frames = _decoded(self.path, (status.st_mtime_ns, status.st_size), first, stop - start)
        return frames[:, self.position]


@lru_cache(maxsize=2)
def _decoded(path: Path, _version: tuple[int, int], first: int, count: int) -> IntArray:
    """A file's signals are decoded together, and the next read is often of a neighbour."""
    import soundfile

    try:
        with soundfile.SoundFile(path) as file:
            file.seek(min(first, file.frames))
            return file.read(count, "int32", always_2d=True)
    except soundfile.SoundFileError as error:
        raise OSError(str(error)) from error
