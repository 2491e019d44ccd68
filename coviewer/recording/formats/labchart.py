"""LabChart's MATLAB export: every channel of every block lies end to end in one vector."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.errors import CoviewerError
from coviewer.recording.limits import check_channel_count, check_rate
from coviewer.recording.model import Channel, Recording
from coviewer.recording.packets import gather_tracks
from coviewer.recording.pieces import Piece, as_samples, joined_channel
from coviewer.recording.tables.stamps import DAY_S
from coviewer.recording.units import conversion, split_unit
from coviewer.wording import elapsed, listed

NAMES = frozenset({"data", "datastart", "dataend", "samplerate", "titles"})

_DEFAULTS = {
    **dict.fromkeys(("datastart", "dataend", "samplerate", "unittextmap", "scaleoffset"), 0),
    "scaleunits": 1,
}
_BLOCK = np.dtype([(name, float) for name in _DEFAULTS])
_FIRST_DAY = 367
"""MATLAB's number for 1 January of the year 1."""
_UNKNOWN_PAUSE_S = 1


def recording_from(name: str, content: Mapping[str, Any], fs_hz: float | None) -> Recording:
    """`content` has each matrix with a row for each channel and a column for each block."""
    titles, units = (
        [str(each).strip() for each in np.ravel(content.get(key, []))]
        for key in ("titles", "unittext")
    )
    check_channel_count(len(titles))
    blocks: Any = np.empty(np.reshape(content["datastart"], (len(titles), -1)).shape, _BLOCK)
    for key, default in _DEFAULTS.items():
        blocks[key] = np.reshape(content[key], blocks.shape) if key in content else default
    if fs_hz:
        blocks["samplerate"] = fs_hz
    data = content["data"]
    if blocks["dataend"].max() > max(data.shape):
        raise CoviewerError("It lists more samples than it holds. Export it again.")
    days = np.ravel(content.get("blocktimes", []))
    is_dated = days.size == blocks.shape[1] and bool((days > _FIRST_DAY).all())
    starts_s, notices = _block_starts_s(blocks, days if is_dated else None)
    makers = {
        title if titles.count(title) == 1 else f"{title}#{number}": partial(
            _channel, title, own, starts_s, data, units
        )
        for number, (title, own) in enumerate(zip(titles, blocks, strict=True), 1)
        if (own["datastart"] >= 1).any()
    }
    channels, left_out = gather_tracks(makers)
    if not is_dated:
        return Recording(name, channels, notices=notices + left_out)
    start = datetime.min + timedelta(milliseconds=round((days[0] - _FIRST_DAY) * DAY_S * 1000))
    return Recording(
        name, channels, start_date=start.date(), start_time=start.time(), notices=notices + left_out
    )


def _block_starts_s(
    blocks: np.ndarray, days: FloatArray | None
) -> tuple[list[float], tuple[str, ...]]:
    is_filled = (blocks["datastart"] >= 1) & (blocks["samplerate"] > 0)
    counts = np.where(is_filled, blocks["dataend"] - blocks["datastart"] + 1, 0)
    lengths_s = (counts / np.where(is_filled, blocks["samplerate"], 1)).max(axis=0)
    starts_s, unplaced = [0.0], []
    for index, length_s in enumerate(lengths_s[:-1].tolist(), 1):
        end_s = starts_s[-1] + length_s
        start_s = -np.inf if days is None else float(days[index] - days[0]) * DAY_S
        if start_s < end_s - _UNKNOWN_PAUSE_S:
            start_s = end_s + _UNKNOWN_PAUSE_S
            unplaced.append(elapsed(start_s))
        starts_s.append(max(start_s, end_s))
    doubt = (
        f"It does not give a usable time for every block, so those at {listed(unplaced)} were put "
        f"{_UNKNOWN_PAUSE_S} s after the block before. Later times are not those of the clock."
    )
    return starts_s, (doubt,) if unplaced else ()


def _channel(
    title: str, blocks: np.ndarray, starts_s: list[float], data: Any, units: list[str]
) -> tuple[Channel, list[str]]:
    """Blocks at another rate, or in a unit of another kind, than most of its samples are gaps."""

    def unit_of(block: np.void) -> str:
        return units[int(block["unittextmap"]) - 1] if block["unittextmap"] >= 1 else ""

    filled = [pair for pair in zip(blocks, starts_s, strict=True) if pair[0]["datastart"] >= 1]
    main = max((block for block, _ in filled), key=lambda each: each["dataend"] - each["datastart"])
    fs_hz, unit = float(main["samplerate"]), unit_of(main)
    check_rate(fs_hz)
    pieces, others = [], []
    for block, start_s in filled:
        factor = conversion(unit_of(block), unit)
        if factor is None or block["samplerate"] != fs_hz:
            others.append(elapsed(start_s))
            continue
        first, last, start = (
            int(block["datastart"]) - 1,
            int(block["dataend"]),
            round(start_s * fs_hz),
        )
        read = partial(_read, data, block["scaleoffset"], block["scaleunits"] * factor)
        pieces.append(Piece(start, start + last - first, read, first))
    name, unit_in_name = split_unit(title)
    left_out = f"Its blocks at {listed(others)} have another rate or unit, and were left out."
    return joined_channel(name, unit_in_name or unit, fs_hz, pieces), [left_out] if others else []


def _read(data: Any, offset: float, scale: float, start: int, stop: int) -> FloatArray:
    """In a v7.3 file the vector is a matrix of one row or column, and is still on disk."""
    is_row = len(data.shape) == 2 and data.shape[0] == 1
    stored = np.ravel(data[0, start:stop] if is_row else data[start:stop])
    return as_samples((stored.astype(np.float64) + offset) * scale)
