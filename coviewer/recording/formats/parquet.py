"""Parquet tables, through pyarrow, which is large and so an extra."""

import json
from pathlib import Path
from typing import IO, Any

import numpy as np

from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording.formats.facts import Variable
from coviewer.recording.formats.variables import recording_from
from coviewer.recording.limits import check_channel_count, check_loaded_size
from coviewer.recording.model import Recording

_COPIES = 3
"""Arrow's columns, pandas's, and what Arrow needs while it decodes them."""
_TEXT_BYTES = 32


def column_names(path: Path) -> list[str]:
    with path.open("rb") as stored:
        return _open(stored).schema_arrow.names


def read(path: Path, fs_hz: float | None, progress: Progress) -> Recording:
    from coviewer.recording.formats.frames import table_variables

    with path.open("rb") as stored:
        file = _open(stored)
        schema = file.schema_arrow
        check_channel_count(len(schema) - 1)
        flat = [field for field in schema if not field.type.num_fields]
        if not flat or any("list" in str(field.type) for field in schema):
            raise CoviewerError(
                "Its cells hold lists. Save one row a sample, one column a channel."
            )
        sizes = [file.metadata.num_rows * _item_bytes(field) for field in flat]
        # Columns are decoded one at a time.
        check_loaded_size(sum(sizes) + (_COPIES - 1) * max(sizes))
        columns = {}
        for done, field in enumerate(flat):
            progress(done / len(flat))
            # The bare column: with pandas's notes, a file could name types to import.
            column = file.read([field.name], use_threads=False).column(0)
            # An index without a name is a clock or the rows' numbers.
            name = "time" if field.name.startswith("__index") and _is_time(field) else field.name
            if not name.startswith("__index"):
                columns[name] = column.to_pandas(use_threads=False)
    units = {field.name: _texts(field.metadata) for field in flat}
    units_by_name = {
        name: each.get("unit") or each.get("units", "") for name, each in units.items()
    }
    variables = table_variables("", columns, units_by_name) + _facts(_texts(schema.metadata))
    return recording_from(path.stem, variables, fs_hz)


def _open(stored: IO[bytes]) -> Any:
    try:
        import pyarrow.parquet
    except ImportError:
        raise CoviewerError(
            "It is a Parquet table, which needs pyarrow. Install that with: python -m pip install "
            "pyarrow. Or save the table as CSV."
        ) from None
    return pyarrow.parquet.ParquetFile(stored, pre_buffer=False)


def _item_bytes(field: Any) -> int:
    try:
        return max(field.type.bit_width // 8, 4)
    except ValueError:
        return _TEXT_BYTES


def _is_time(field: Any) -> bool:
    return str(field.type).startswith(("timestamp", "duration", "double"))


def _texts(metadata: dict[bytes, bytes] | None) -> dict[str, str]:
    pairs = (metadata or {}).items()
    return {key.decode(errors="replace"): value.decode(errors="replace") for key, value in pairs}


def _facts(metadata: dict[str, str]) -> list[Variable]:
    """A rate may stand in the file's metadata, or in the `attrs` that pandas keeps there."""
    stated = metadata | json.loads(metadata.get("PANDAS_ATTRS", "{}"))
    plain = {key: value for key, value in stated.items() if isinstance(value, str | int | float)}
    return [Variable(key, np.asarray(value)) for key, value in plain.items()]
