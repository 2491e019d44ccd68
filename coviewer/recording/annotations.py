"""WFDB annotation files, as the manual page annot(5) defines them, and EDF+ annotations."""

import glob
import os
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from coviewer.errors import CoviewerError
from coviewer.recording.failures import reading
from coviewer.recording.finding import EDF, RECORDING_SUFFIXES, format_of
from coviewer.recording.formats import edf
from coviewer.recording.formats.edf_annotations import decode as decode_edf
from coviewer.recording.formats.wfdb.header import read_header
from coviewer.recording.model import Recording

_MAX_BYTES = 20_000_000
_SYMBOLS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'  # By code.
_BEAT_SYMBOLS = frozenset("NLRBAaJSVrFejnE/fQ?")
_NOTE, _SKIP, _AUX = 22, 59, 63


class Annotation(NamedTuple):
    time_s: float
    symbol: str
    note: str
    is_beat: bool


class _Stored(NamedTuple):
    tick: int
    code: int
    note: str = ""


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
    symbols = {code: symbol for code, symbol in enumerate(_SYMBOLS) if symbol != " "}
    for line in definitions:
        if defined := re.match(r"(\d+) (\S+)", line):
            symbols[int(defined[1])] = defined[2]
    last_tick = recording.duration_s * ticks_hz
    annotations = [
        Annotation(tick / ticks_hz, symbol, note, symbol in _BEAT_SYMBOLS)
        for tick, code, note in stored[len(definitions) :]
        if code and 0 <= tick <= last_tick
        for symbol in [symbols.get(code, f"[{code}]")]
    ]
    return sorted(annotations, key=lambda annotation: annotation.time_s)


def _is_edf_plus(path: Path) -> bool:
    try:
        return format_of(path) is EDF and edf.has_annotations(path)
    except (CoviewerError, OSError, ValueError, EOFError):
        return False


def _from_edf(path: Path, recording: Recording) -> list[Annotation]:
    """A span becomes WFDB's brackets, on its first and last sample."""
    sample_s, end_s = 1 / recording.abp.fs_hz, recording.duration_s
    annotations = []
    for start_s, duration_s, text in decode_edf(edf.annotation_blocks(path)):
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
    words = np.frombuffer(content, "<u2").tolist()
    stored: list[_Stored] = []
    tick = position = 0
    while word := words[position]:
        code, value = divmod(word, 1024)
        position += 1
        if code == _SKIP:
            interval = words[position] << 16 | words[position + 1]
            tick += interval - (interval >> 31 << 32)
            position += 2
        elif code == _AUX:
            note = content[2 * position : 2 * position + value].partition(b"\0")[0]
            stored[-1] = stored[-1]._replace(note=_text(note).strip())
            position += (value + 1) // 2
        elif code < _SKIP:
            tick += value
            stored.append(_Stored(tick, code))
    if any(words[position:]):
        raise CoviewerError("It is no WFDB annotation file. Choose one such as 100.atr.")
    return stored


def _text(note: bytes) -> str:
    try:
        return note.decode()
    except UnicodeDecodeError:
        return note.decode("latin-1")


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
