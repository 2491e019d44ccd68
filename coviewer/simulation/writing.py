"""A simulation as a WFDB record, with its references, doses and truth beside it."""

import csv
import os
import re
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from coviewer.errors import CoviewerError
from coviewer.recording.formats.wfdb.header import read_header
from coviewer.recording.formats.wfdb.writing import signal_file_name, write_record
from coviewer.recording.signals import LARGEST, Signal
from coviewer.simulation.result import STEPS_PER_UNIT, Simulation
from coviewer.version import __version__

_MARK = "simulated by coviewer"
_TABLES = ("references", "doses", "true-beats", "true-faults")


def write_simulation(simulation: Simulation, record_path: str | os.PathLike[str]) -> list[Path]:
    """Returns the header, the signal file, and the CSVs of references, doses, beats and faults.

    It replaces an earlier simulation of that name, and nothing else.
    """
    paths = writable_paths(record_path)
    try:
        paths[0].parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".simulating-", dir=paths[0].parent) as folder:
            drafts = [Path(folder, path.name) for path in paths]
            _write_record(simulation, drafts[0].with_suffix(""))
            _write_tables(simulation, *drafts[2:])
            for draft, path in zip(drafts, paths, strict=True):
                draft.replace(path)
    except OSError as error:
        raise _unwritable(record_path, error) from error
    return paths


def writable_paths(record_path: str | os.PathLike[str]) -> list[Path]:
    """The files that `write_simulation` would write. Raises if they are not its to replace."""
    folder, name = os.path.split(re.sub(r"(?i)\.(hea|dat)$", "", os.fspath(record_path)))
    if name in ("", ".", "..") or not name.isprintable() or "\0" in folder:
        raise CoviewerError(
            f"{os.fspath(record_path)!r} is no name for a record. Give one such as out/patient."
        )
    names = [f"{name}.hea", signal_file_name(name), *(f"{name}-{each}.csv" for each in _TABLES)]
    paths = [Path(folder, each) for each in names]
    try:
        if Path(folder, name).is_dir():
            raise CoviewerError(
                f"{Path(folder, name)} is a folder. Name a record in it, such as "
                f"{Path(folder, name, 'patient')}."
            )
        taken = [path for path in paths if path.exists()]
        if taken and not _is_simulation(paths[0]):
            raise CoviewerError(
                f"{taken[0]} exists and is not part of a simulation. Choose another name."
            )
    except OSError as error:
        raise _unwritable(record_path, error) from error
    return paths


def _unwritable(record_path: str | os.PathLike[str], error: OSError) -> CoviewerError:
    return CoviewerError(
        f"{os.fspath(record_path)} cannot be written: {error.strerror or error}. "
        "Choose another folder or name."
    )


def _is_simulation(header: Path) -> bool:
    try:
        return header.is_file() and any(c.startswith(_MARK) for c in read_header(header).comments)
    except CoviewerError:
        return False


def _write_record(simulation: Simulation, record: Path) -> None:
    signals = [
        Signal(channel, 1, LARGEST / STEPS_PER_UNIT[channel.unit])
        for channel in simulation.recording.channels
    ]
    comments = [
        f"{_MARK} {__version__}, not a patient",
        f"scenario {simulation.name!a}, seed {simulation.seed}",
    ]
    write_record(record, signals, comments)


def _write_tables(
    simulation: Simulation, references: Path, doses: Path, beats: Path, faults: Path
) -> None:
    onsets_s = simulation.onsets / simulation.recording.abp.fs_hz
    beat_columns = (onsets_s, simulation.stroke_volume_ml, simulation.true_co_l_min(onsets_s))
    _write_csv(references, "time_s,co_l_min", simulation.references)
    _write_csv(doses, "time_s,drug,dose,unit", simulation.doses)
    _write_csv(beats, "onset_s,stroke_volume_ml,co_l_min", np.round(beat_columns, 3).T)
    _write_csv(
        faults,
        "kind,start_s,end_s",
        ((kind, round(start_s, 3), round(end_s, 3)) for kind, start_s, end_s in simulation.faults),
    )


def _write_csv(path: Path, heading: str, rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(heading + "\n")
        csv.writer(file, lineterminator="\n").writerows(rows)
