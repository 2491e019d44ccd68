"""How large a recording may be. Readers check what a file claims before they allocate for it."""

import math
import os

from coviewer.errors import CoviewerError

MAX_CHANNELS = 512
MAX_FS_HZ = 200_000
MAX_DAYS = 366
MAX_SAMPLES = 10_000_000_000
MAX_LOADED_BYTES = 1_000_000_000
"""For the formats that cannot be read piece by piece."""

# pandas uses pyarrow wherever it is installed, and Arrow's own allocator reserves a gigabyte of
# address space at once, which is half of what a cluster's job may have.
os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")


def check_channel_count(count: int) -> None:
    if count > MAX_CHANNELS:
        raise CoviewerError(
            f"It claims {count:,} channels, and the limit is {MAX_CHANNELS}. "
            "Export only the channels that you need."
        )


def check_rate(fs_hz: float) -> None:
    if not (math.isfinite(fs_hz) and 0 < fs_hz <= MAX_FS_HZ):
        raise CoviewerError(
            f"A sampling rate of {fs_hz:g} Hz cannot be used: it must be above 0 and within the "
            f"limit of {MAX_FS_HZ:,} Hz. Check the rate and the unit of time."
        )


def check_length(sample_count: float, fs_hz: float) -> None:
    check_rate(fs_hz)
    if not 0 <= sample_count <= min(MAX_SAMPLES, MAX_DAYS * 86400 * fs_hz):
        raise CoviewerError(
            f"It claims {sample_count:,.0f} samples at {fs_hz:g} Hz, and the limit is {MAX_DAYS} "
            f"days or {MAX_SAMPLES:,} samples a channel. Check its times and its header, or "
            "split it."
        )


def check_loaded_size(byte_count: float) -> None:
    if byte_count > MAX_LOADED_BYTES:
        raise CoviewerError(
            f"It claims {byte_count / 1e9:,.1f} GB that must be loaded at once, and the limit for "
            f"this format is {MAX_LOADED_BYTES / 1e9:g} GB. Save it as WFDB, EDF, HDF5, MATLAB "
            "v7.3 or .npy, which are read piece by piece."
        )
