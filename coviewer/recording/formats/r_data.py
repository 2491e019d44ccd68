"""R's .rda and .rds files, through rdata, which only parses them: no R code is run."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rdata

from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording.formats.facts import Variable
from coviewer.recording.formats.frames import frame_variables
from coviewer.recording.formats.packed import unpacked
from coviewer.recording.formats.variables import recording_from
from coviewer.recording.limits import check_loaded_size
from coviewer.recording.model import Recording
from coviewer.recording.units import seconds_in

_COPIES = 5
"""The unpacked file, its numbers as they are stored and as they are used, and a data frame."""


def read(path: Path, fs_hz: float | None, progress: Progress) -> Recording:
    _check_unpacked_size(path, progress)
    constructors = {**rdata.conversion.DEFAULT_CLASS_MAP, **_CONSTRUCTORS}
    try:
        with unpacked(path) as file, warnings.catch_warnings(action="ignore"):
            parsed = rdata.parser.parse_data(file.read())
            content = rdata.conversion.convert(parsed, constructors, default_encoding="utf-8")
    except NotImplementedError as error:
        raise CoviewerError(
            f"It holds an R object that is not read ({str(error)[:100]}). Save the data frame "
            "alone, with saveRDS."
        ) from None
    del parsed
    if isinstance(content, dict) and len(content) == 1:
        ((name, content),) = content.items()
    else:
        name = "column"
    is_table = isinstance(content, dict | pd.DataFrame)
    recording = recording_from(
        path.stem, list(_variables("" if is_table else name, content)), fs_hz
    )
    if not recording.channels:
        raise CoviewerError("It holds no data frame or vector of samples. Save one with saveRDS.")
    return recording


def _check_unpacked_size(path: Path, progress: Progress) -> None:
    with unpacked(path) as file:
        while file.read(1 << 22):
            check_loaded_size(_COPIES * file.tell())
            progress(0.0)


def _variables(name: str, value: Any) -> Iterator[Variable]:
    if isinstance(value, Variable):
        yield Variable(name, value.values, value.attributes)
    elif isinstance(value, pd.DataFrame):
        yield from frame_variables(name, value)
    elif isinstance(value, dict):
        for key, member in value.items():
            yield from _variables(f"{name}/{key}".lstrip("/"), member)
    elif isinstance(value, list):
        for number, member in enumerate(value, 1):
            yield from _variables(f"{name}{number}", member)
    elif getattr(value, "ndim", 0) == 2 and hasattr(value, "to_pandas"):
        yield from frame_variables(name, value.to_pandas())  # A matrix with named columns.
    elif isinstance(value, np.ndarray | pd.DatetimeIndex):
        yield Variable(name, _filled(value))


def _filled(values: Any) -> np.ndarray:
    """Whole numbers mask their NA."""
    is_masked = np.ma.isMaskedArray(values) and values.dtype.kind in "if"
    return values.astype(np.float64).filled(np.nan) if is_masked else np.asarray(values)


def _moments(seconds: Any, attributes: Mapping[str, Any]) -> np.ndarray:
    """On the clock of their time zone at the first of them, or in UTC if they name none."""
    moments = (_filled(seconds) * 1e6).round().astype("datetime64[us]")
    with suppress(LookupError, ValueError, TypeError):
        zone = str(attributes["tzone"][0]) or "UTC"
        moments += np.timedelta64(pd.Timestamp(moments[0], tz="UTC").tz_convert(zone).utcoffset())
    return moments


def _durations(amounts: Any, attributes: Mapping[str, Any]) -> np.ndarray:
    unit_s = seconds_in(str(attributes["units"][0])) or np.nan
    return (_filled(amounts) * unit_s * 1e9).round().astype("timedelta64[ns]")


def _series(values: Any, attributes: Mapping[str, Any]) -> Variable:
    """A `ts` states its rate. R's default of 1 says nothing."""
    stated = {"fs": attributes["tsp"][2]} if attributes["tsp"][2] > 1 else {}
    if "dimnames" in attributes:
        stated["labels"] = attributes["dimnames"][1]
    return Variable("", _filled(values), stated)


_CONSTRUCTORS = {"POSIXct": _moments, "difftime": _durations, "ts": _series}
