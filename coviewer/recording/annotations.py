"""WFDB annotation files and EDF+ annotations."""

import glob
import os
import re
from datetime import date, datetime, time
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from coviewer.decoding import unicode_or_latin1
from coviewer.errors import CoviewerError
from coviewer.recording.failures import reading
from coviewer.recording.finding import EDF, RECORDING_SUFFIXES, format_of
from coviewer.recording.formats.edf_annotations import decode as decode_edf
from coviewer.recording.formats.edf_file import EdfFile
from coviewer.recording.formats.wfdb.header import read_header
from coviewer.recording.model import Recording
from coviewer.wording import elapsed

_MAX_BYTES = 20_000_000
_BEAT_SYMBOLS = frozenset("NLRBAaJSVrFejnE/fQ?")
_NOTE = 22
_DAY_S = 86400
_UNKNOWN_STARTS = ((None, time(0)), (date(1985, 1, 1), time(0)))
"""What EDF files say when they have been made anonymous."""


class Annotation(NamedTuple):
    time_s: float
    symbol: str
    note: str
    is_beat: bool


class _Stored(NamedTuple):
    tick: int
    code: int
    note: str


def annotation_files(recording: Recording) -> list[Path]:
    """The annotation files beside the recording that bear its name, such as `100.atr`.

    An EDF+ recording is an annotation file itself.
    """
    if recording.path is None:
        return []
    namesakes = recording.path.parent.glob(f"{glob.escape(recording.path.stem)}.*")
    own = [recording.path] if _is_edf_plus(recording.path) else []
    return own + sorted(
        path
        for path in namesakes
        if path.stem == recording.path.stem
        and path.suffix.lower() not in RECORDING_SUFFIXES
        and _ends_like_annotations(path)
    )


def read_annotations(path: str | os.PathLike[str], recording: Recording) -> list[Annotation]:
    """Those that lie in the recording, in order of time."""
    path = Path(path)
    with reading(path):
        if _is_edf(path):
            return _from_edf(path, recording)
        if not _ends_like_annotations(path):
            raise CoviewerError(
                "It is not a whole WFDB annotation file of up to 20 MB. Choose one such as 100.atr."
            )
        stored = _decode(path.read_bytes())
        definitions = _leading_definitions(stored)
        ticks_hz = _stated_rate(definitions) or _frames_hz(recording)
    symbols, last_tick = _symbols(definitions), recording.duration_s * ticks_hz
    annotations = [
        Annotation(tick / ticks_hz, symbol, note, symbol in _BEAT_SYMBOLS)
        for tick, code, note in stored[len(definitions) :]
        if code and 0 <= tick <= last_tick
        for symbol in [symbols.get(code, f"[{code}]")]
    ]
    return sorted(annotations, key=lambda annotation: annotation.time_s)


def _is_edf(path: Path) -> bool:
    try:
        return format_of(path) is EDF
    except (CoviewerError, OSError, ValueError, EOFError):
        return False


def _is_edf_plus(path: Path) -> bool:
    try:
        with reading(path):
            return _is_edf(path) and bool(EdfFile(path).annotation_signals)
    except CoviewerError:
        return False


def _from_edf(path: Path, recording: Recording) -> list[Annotation]:
    """A span becomes WFDB's brackets, on its first and last sample."""
    file = EdfFile(path)
    if not file.annotation_signals:
        raise CoviewerError("It is plain EDF, which holds no annotations. Choose an EDF+ file.")
    sample_s, end_s = 1 / recording.abp.fs_hz, recording.duration_s
    blocks = (file.annotation_blocks(each, range(file.count)) for each in file.annotation_signals)
    found, delay_s = decode_edf(chain.from_iterable(blocks)), _delay_s(file, recording)
    annotations = []
    for own_start_s, duration_s, text in found:
        start_s = own_start_s + delay_s
        if duration_s and -duration_s < start_s < end_s:
            last_s = max(min(start_s + duration_s, end_s) - sample_s, start_s, 0)
            annotations.append(Annotation(max(start_s, 0), "(", text, False))
            annotations.append(Annotation(last_s, ")", text, False))
        elif 0 <= start_s <= end_s:
            is_beat = text in _BEAT_SYMBOLS or text.upper() in ("QRS", "BEAT")
            annotations.append(Annotation(start_s, "N" if is_beat else '"', text, is_beat))
    if found and delay_s and not annotations:
        when = f"{elapsed(abs(delay_s))} {'after' if delay_s > 0 else 'before'}"
        raise CoviewerError(
            f"By their clocks it starts {when} {recording.name}, and none of its annotations falls "
            "in that recording. Check that it is this recording's file."
        )
    return sorted(annotations, key=lambda annotation: annotation.time_s)


def _delay_s(file: EdfFile, recording: Recording) -> float:
    """From the recording's first sample to the file's, or 0 if either does not know its start."""
    starts = file.start, (recording.start_date, recording.start_time)
    (day, clock), (own_day, own_clock) = starts
    if clock is None or own_clock is None or any(each in _UNKNOWN_STARTS for each in starts):
        return 0.0
    if clock == own_clock.replace(microsecond=0):
        clock = own_clock  # A header has whole seconds only.
    if day and own_day:
        return (datetime.combine(day, clock) - datetime.combine(own_day, own_clock)).total_seconds()
    apart = datetime.combine(date.min, clock) - datetime.combine(date.min, own_clock)
    delay_s = apart.total_seconds() % _DAY_S
    return delay_s if delay_s <= recording.duration_s or delay_s < _DAY_S / 2 else delay_s - _DAY_S


def _ends_like_annotations(path: Path) -> bool:
    try:
        size = path.stat().st_size
        if size % 2 or not 0 < size <= _MAX_BYTES or not path.is_file():
            return False
        return np.fromfile(path, "<u2", offset=size - 2)[0] == 0
    except OSError:
        return False


def _decode(content: bytes) -> list[_Stored]:
    """Not by `wfdb.rdann`, which drops comments at sample 0 and hangs on one that starts `## `."""
    from wfdb.io.annotation import proc_ann_bytes

    pairs = np.frombuffer(content, np.uint8).reshape(-1, 2)
    ticks, codes, *_, notes = proc_ann_bytes(pairs, None)
    # A word of zeros ends the file, but wfdb reads on. One that closes the definitions looks alike.
    is_end = (np.diff(ticks, prepend=0) == 0) & (np.array(codes) == 0)
    is_end[1:] &= np.array(codes[:-1]) != _NOTE
    if is_end.any() and any(codes[is_end.argmax() :]):
        raise CoviewerError("It is no WFDB annotation file. Choose one such as 100.atr.")
    texts = [unicode_or_latin1(note.partition("\0")[0].encode("latin-1")).strip() for note in notes]
    return list(map(_Stored, map(int, ticks), codes, texts))


def _symbols(definitions: list[str]) -> dict[int, str]:
    """By code: the standard ones, and the file's own."""
    from wfdb.io.annotation import ann_labels

    symbols = {each.label_store: each.symbol for each in ann_labels}
    for line in definitions:
        if defined := re.match(r"(\d+) (\S+)", line):
            symbols[int(defined[1])] = defined[2]
    return symbols


def _leading_definitions(stored: list[_Stored]) -> list[str]:
    """The notes at the start that give the time resolution and the file's own symbols."""
    definitions, is_listing = [], False
    for tick, code, note in stored:
        if tick or code != _NOTE or not (is_listing or re.match("## (time|annotation) ", note)):
            break
        definitions.append(note)
        if note.startswith("## "):
            is_listing = note == "## annotation type definitions"
    return definitions


def _stated_rate(definitions: list[str]) -> float | None:
    stated = re.search(r"## time resolution: ([\d.]+)", "\n".join(definitions))
    return float(stated[1]) if stated else None


def _frames_hz(recording: Recording) -> float:
    if recording.path and recording.format == "WFDB":
        return read_header(recording.path).frames_hz
    return recording.abp.fs_hz
