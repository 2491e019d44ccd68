"""A WFDB record with two annotation files, as header(5), signal(5) and annot(5) define them.

The wfdb package's writers need the whole signal in memory, and refuse or corrupt some labels.
"""

import re
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from coviewer.progress import Progress
from coviewer.review.verdicts import GOOD, VERDICT_NAMES
from coviewer.study.export.item import Item, span_labels, within
from coviewer.study.export.signals import LARGEST, Signal, blocks, exported_signals
from coviewer.study.labels.final_labels import SOURCE_NAMES, final_verdicts, verdict_sources
from coviewer.version import __version__

MARK = "exported by coviewer"

_NORMAL, _UNCLASSIFIED, _NOTE, _OPENS, _CLOSES, _SKIP, _AUX = 1, 13, 22, 39, 40, 59, 63
_LONGEST_STEP = 1023
_LONGEST_SKIP = 2**31 - 1
_LONGEST_NOTE = 255

_Annotation = tuple[int, int, str]


def write_wfdb(item: Item, folder: Path, progress: Progress) -> None:
    """The record's frames are the pressure's samples, so that annotations count those."""
    abp = item.result.recording.abp
    signals = exported_signals(item.result.recording, within(progress, 0, 2))
    sums = np.zeros(len(signals), np.int64)
    with (folder / f"{item.name}.dat").open("wb") as file:
        for start, stop in blocks(abp.sample_count):
            progress(0.5 + start / abp.sample_count / 2)
            stored = [signal.stored(start, stop) for signal in signals]
            sums += [each.sum(dtype=np.int64) for each in stored]
            file.write(np.hstack(stored).tobytes())
    header = _header(item, signals, sums.astype(np.int16).tolist())
    (folder / f"{item.name}.hea").write_text("\n".join(header) + "\n", "ascii", newline="\n")
    for suffix, annotations in (("beats", _beats(item)), ("labels", _labels(item))):
        with (folder / f"{item.name}.{suffix}").open("wb") as file:
            file.writelines(_encoded(annotations, abp.fs_hz))


def _header(item: Item, signals: list[Signal], checksums: list[int]) -> Iterator[str]:
    recording = item.result.recording
    start = ""
    if item.with_dates and recording.start_time:
        start = f" {recording.start_time.isoformat('milliseconds')}"
        start += f" {recording.start_date:%d/%m/%Y}" if recording.start_date else ""
    abp = recording.abp
    yield f"{item.name} {len(signals)} {abp.fs_hz:.12g} {abp.sample_count}{start}"
    for signal, checksum in zip(signals, checksums, strict=True):
        storage = "16" if signal.per_pressure_sample == 1 else f"16x{signal.per_pressure_sample}"
        unit = re.sub(r"[^A-Za-z]", "", re.sub("[µμ]", "u", signal.channel.unit)) or "NU"
        scale, first = f"{LARGEST / signal.full_scale:.10f}/{unit}", signal.stored(0, 1)[0, 0]
        name = _escaped(signal.channel.name)
        yield f"{item.name}.dat {storage} {scale} 16 0 {first} {checksum} 0 {name}"
    yield f"# {MARK} {__version__}"
    yield f"# reviewer: {_escaped(item.reviewer)}"
    if recording.simulated:
        yield "# simulated, not a patient"


def _beats(item: Item) -> Iterator[_Annotation]:
    result = item.result
    columns = (
        result.beats.onset,
        final_verdicts(result.verdicts),
        verdict_sources(result),
        result.verdicts.reviewed,
    )
    for onset, verdict, source, reviewed in zip(*(each.tolist() for each in columns), strict=True):
        note = f"{VERDICT_NAMES[verdict]} source={SOURCE_NAMES[source]} reviewed={reviewed:d}"
        yield onset, _NORMAL if verdict == GOOD else _UNCLASSIFIED, note


def _labels(item: Item) -> list[_Annotation]:
    """Brackets on a span's first and last sample. Unlike comments, they survive at sample 0."""
    labels = span_labels(item)
    opening = [(label.start, _OPENS, label.with_note) for label in labels]
    return sorted(opening + [(label.end - 1, _CLOSES, label.text) for label in labels])


def _encoded(annotations: Iterable[_Annotation], fs_hz: float) -> Iterator[bytes]:
    yield _word(_NOTE, 0) + _aux(f"## time resolution: {fs_hz:.12g}")
    latest = 0
    for sample, code, note in annotations:
        while sample - latest > _LONGEST_STEP:
            skipped = min(sample - latest, _LONGEST_SKIP)
            yield _word(_SKIP, 0) + struct.pack("<2H", *divmod(skipped, 1 << 16))
            latest += skipped
        yield _word(code, sample - latest) + _aux(_escaped(note))
        latest = sample
    yield _word(0, 0)


def _word(code: int, value: int) -> bytes:
    return struct.pack("<H", code << 10 | value)


def _aux(text: str) -> bytes:
    return _word(_AUX, len(text)) + text.encode("ascii") + b"\0" * (len(text) % 2)


def _escaped(text: str) -> str:
    """ASCII with Python's backslash escapes, cut between characters to what a note can hold."""
    escaped = text.encode("unicode_escape").decode()
    if len(escaped) <= _LONGEST_NOTE:
        return escaped
    kept = text[:_LONGEST_NOTE]
    while len(kept.encode("unicode_escape")) > _LONGEST_NOTE - 3:
        kept = kept[:-1]
    return _escaped(f"{kept}...")
