"""Tables with typed columns, as MATLAB, R and Parquet files hold them, as named arrays."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from coviewer.errors import CoviewerError
from coviewer.recording.formats.facts import Variable
from coviewer.recording.formats.stacked import HEAD_ROWS, is_values_name, refuse_stacked
from coviewer.recording.tables.numbers import is_missing
from coviewer.recording.units import is_time_name


def frame_variables(name: str, frame: pd.DataFrame, units: Sequence[str] = ()) -> list[Variable]:
    """An index of times comes first, as a column."""
    columns = {str(title): frame.iloc[:, place] for place, title in enumerate(frame.columns)}
    stated = dict(zip(columns, units, strict=False))
    if frame.index.dtype.kind in "Mm":
        columns = {"time": frame.index.to_series(), **columns}
    return table_variables(name, columns, stated)


def table_variables(
    name: str, columns: Mapping[str, Any], units: Mapping[str, str]
) -> list[Variable]:
    """From anything that makes a `pd.Series`. Columns of text are no signals."""
    series = {title: pd.Series(values, copy=False) for title, values in columns.items()}
    arrays = {title: _array(title, each) for title, each in series.items()}
    signals = [title for title in arrays if arrays[title] is not None and not is_time_name(title)]
    if len(signals) == 1 or any(map(is_values_name, signals)):
        for title, each in series.items():
            cells = list(map(str, each.iloc[:HEAD_ROWS]))
            refuse_stacked(title, cells, is_text=arrays[title] is None)
    return list(_numbered(name, arrays, units))


def _numbered(
    name: str, arrays: Mapping[str, np.ndarray | None], units: Mapping[str, str]
) -> Iterator[Variable]:
    for number, (title, array) in enumerate(arrays.items(), 1):
        if array is not None:
            attributes = {"unit": units[title]} if units.get(title) else {}
            yield Variable(f"{name}/{title}".lstrip("/"), array, attributes, number)


def _array(title: str, column: pd.Series) -> np.ndarray | None:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        # On the clock of its first row, so that summer time makes no leap.
        offset = next((each.utcoffset() for each in column.dropna().iloc[:1]), pd.Timedelta(0))
        return (column.dt.tz_convert(None) + offset).to_numpy()
    if column.dtype.kind in "iufMm":
        is_plain = isinstance(column.dtype, np.dtype)
        return column.to_numpy() if is_plain else column.to_numpy(np.float64, na_value=np.nan)
    return None if column.dtype.kind == "b" else _parsed(title, column)


def _parsed(title: str, column: pd.Series) -> np.ndarray | None:
    """Numbers and times that were saved as text."""
    head = column.dropna().iloc[:HEAD_ROWS].astype(str)
    head = head[[not is_missing(cell) for cell in head]]
    if head.empty:
        return None
    if pd.to_numeric(head, errors="coerce").notna().mean() > 0.9:
        return pd.to_numeric(column.astype(object), errors="coerce").to_numpy(np.float64)
    if not is_time_name(title):
        return None
    with suppress(ValueError):
        return _array(title, pd.to_datetime(column.astype(object), format="ISO8601"))
    with suppress(ValueError):
        return pd.to_timedelta(column.astype(str)).to_numpy()
    raise CoviewerError(
        f"Its column {title} holds text such as {head.iloc[0][:40]!r}. Save it as seconds or as "
        "dates and times, or save the table as CSV."
    )
