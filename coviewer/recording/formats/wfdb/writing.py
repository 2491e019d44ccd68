"""WFDB records and annotation files, written through the wfdb package."""

import re
import zlib
from collections.abc import Iterable, Sequence
from datetime import date, time
from pathlib import Path

import numpy as np

from coviewer.arrays import blocks
from coviewer.progress import Progress, unreported
from coviewer.recording.signals import Signal

Mark = tuple[int, str, str]
"""An annotation's sample, symbol and note."""

_LONGEST_NOTE = 255


def signal_file_name(record_name: str) -> str:
    """WFDB allows few characters inside a header. A checksum keeps mended names apart."""
    mended = re.sub(r"[^A-Za-z0-9_-]", "_", record_name)
    checksum = "" if mended == record_name else f"_{zlib.crc32(record_name.encode()):08x}"
    return f"{mended}{checksum}.dat"


def write_record(
    record: Path,
    signals: Sequence[Signal],
    comments: Iterable[str],
    start: tuple[date | None, time | None] = (None, None),
    progress: Progress = unreported,
) -> None:
    """`record` has no suffix. Its frames are the first signal's samples.

    wfdb writes the header only: for the samples it would need the whole signal in memory.
    """
    import wfdb

    first, count = signals[0].channel, len(signals)
    sums = np.zeros(count, np.int64)
    signal_file = record.with_name(signal_file_name(record.name))
    with signal_file.open("wb") as file:
        for begin, stop in blocks(first.sample_count):
            progress(begin / first.sample_count)
            stored = [signal.stored(begin, stop) for signal in signals]
            sums += [each.sum(dtype=np.int64) for each in stored]
            file.write(np.hstack(stored).tobytes())
    per_frame = [signal.per_pressure_sample for signal in signals]
    units = [re.sub("[µμ]", "u", signal.channel.unit) for signal in signals]
    wfdb.Record(
        record_name=signal_file.stem,
        n_sig=count,
        fs=float(f"{first.fs_hz:.12g}"),
        sig_len=first.sample_count,
        base_date=start[0] if start[1] else None,
        base_time=start[1],
        file_name=[signal_file.name] * count,
        fmt=["16"] * count,
        samps_per_frame=per_frame,
        adc_gain=[round(signal.gain, 10) for signal in signals],
        baseline=[0] * count,
        units=[re.sub("[^A-Za-z0-9%/^-]", "", unit) or "NU" for unit in units],
        adc_res=[16] * count,
        adc_zero=[0] * count,
        init_value=[int(signal.stored(0, 1)[0, 0]) for signal in signals],
        checksum=sums.astype(np.int16).tolist(),
        block_size=[0] * count,
        sig_name=[escaped(signal.channel.name) for signal in signals],
        comments=list(comments),
    ).wrheader(str(record.parent), expanded=max(per_frame) > 1)
    signal_file.with_suffix(".hea").replace(record.with_name(f"{record.name}.hea"))


def write_annotations(path: Path, marks: Iterable[Mark], fs_hz: float) -> None:
    """`marks` are in order of time."""
    import wfdb

    # wfdb refuses to write none. Readers take a comment at sample 0 for no annotation.
    samples, symbols, notes = zip(*list(marks) or [(0, '"', "")], strict=True)
    wfdb.wrann(
        path.stem,
        path.suffix[1:],
        np.array(samples),
        list(symbols),
        aux_note=list(map(escaped, notes)),
        fs=float(f"{fs_hz:.12g}"),
        write_dir=str(path.parent),
    )


def escaped(text: str) -> str:
    """ASCII with Python's backslash escapes, cut between characters to what a note can hold.

    wfdb corrupts a file with a longer note, or with one beyond Latin-1.
    """
    plain = text.encode("unicode_escape").decode()
    if len(plain) <= _LONGEST_NOTE:
        return plain
    kept = text[:_LONGEST_NOTE]
    while len(kept.encode("unicode_escape")) > _LONGEST_NOTE - 3:
        kept = kept[:-1]
    return escaped(f"{kept}...")
