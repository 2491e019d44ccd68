"""WFDB annotation files and EDF+ annotations."""

import glob
import os
import re
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from coviewer.decoding import unicode_or_latin1
from coviewer.errors import CoviewerError
from coviewer.recording.failures import reading
from coviewer.recording.finding import EDF, RECORDING_SUFFIXES, format_of
from coviewer.recording.formats.edf import EdfFile
from coviewer.recording.formats.edf_annotations import decode as decode_edf
from coviewer.recording.formats.wfdb.header import read_header
from coviewer.recording.model import Recording

_MAX_BYTES = 20_000_000
_BEAT_SYMBOLS = frozenset("NLRBAaJSVrFejnE/fQ?")
_NOTE = 22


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
        if _is_edf_plus(path):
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


def _is_edf_plus(path: Path) -> bool:
    try:
        return format_of(path) is EDF and bool(EdfFile(path).annotation_signals)
    except (CoviewerError, OSError, ValueError, EOFError):
        return False


def _from_edf(path: Path, recording: Recording) -> list[Annotation]:
    """A span becomes WFDB's brackets, on its first and last sample."""
    sample_s, end_s = 1 / recording.abp.fs_hz, recording.duration_s
    file, annotations = EdfFile(path), []
    blocks = chain.from_iterable(map(file.annotation_blocks, file.annotation_signals))
    for start_s, duration_s, text in decode_edf(blocks):
        if duration_s and -duration_s < start_s < end_s:
            last_s = max(min(start_s + duration_s, end_s) - sample_s, start_s, 0)
            annotations.append(Annotation(max(start_s, 0), "(", text, False))
            annotations.append(Annotation(last_s, ")", text, False))
        elif 0 <= start_s <= end_s:
            is_beat = text in _BEAT_SYMBOLS or text.upper() in ("QRS", "BEAT")
            annotations.append(Annotation(start_s, "N" if is_beat else '"', text, is_beat))
    return sorted(annotations, key=lambda annotation: annotation.time_s)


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
