"""From a text file or a workbook to a recording."""

from collections.abc import Iterator
from itertools import chain, islice
from math import isclose
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording.formats.stacked import HEAD_ROWS
from coviewer.recording.formats.waveform_table.groups import groups_of
from coviewer.recording.formats.waveform_table.layout import (
    Layout,
    find_layout,
    find_separator,
)
from coviewer.recording.formats.waveform_table.rows import Rows
from coviewer.recording.formats.waveform_table.time_column import Timing
from coviewer.recording.limits import check_loaded_size
from coviewer.recording.model import Recording
from coviewer.recording.roles import is_arterial_name
from coviewer.recording.tables.numbers import readings
from coviewer.recording.tables.text import line_blocks, split_lines
from coviewer.recording.tables.workbook import is_workbook, sheets

_NO_SAMPLES = "It has no rows of numbers. Save one row a sample and one column a channel."
_MIN_SHEET_ROWS = 50
_SHEET_BLOCK_ROWS = 16384
_TREND_SHARE = 0.05
"""A group with a smaller share of the rows is no waveform."""


def read(path: Path, fs_hz: float | None, progress: Progress) -> Recording:
    unread: list[str] = []
    if is_workbook(path):
        groups, unread = _from_workbook(path, progress)
    else:
        groups = _from_text(path, progress)
    name = path.name.removesuffix(".gz").rpartition(".")[0] or path.name
    timings, left_out = _timings(groups, fs_hz)
    starts_s = _starts_s(timings)
    first = timings[min(starts_s, key=starts_s.__getitem__)]
    channels, notices = [], [*first.axis.notices, *first.notices]
    for rows, timing in timings.items():
        channels += rows.channels(timing.axis.delayed(starts_s[rows] - min(starts_s.values())))
        notices += [*timing.axis.notices, *rows.notices]
    return Recording(
        name,
        tuple(sorted(channels, key=lambda channel: channel.column or 0)),
        start_date=first.start_date,
        start_time=first.start_time,
        notices=tuple(dict.fromkeys(notices + left_out + unread)),
    )


def _timings(groups: list[Rows], fs_hz: float | None) -> tuple[dict[Rows, Timing], list[str]]:
    """With notices of what is left out. One given rate cannot hold for several waveforms."""
    most = max(rows.count for rows in groups)
    waves = [rows for rows in groups if rows.count >= _TREND_SHARE * most]
    timings, left_out = {}, []
    for rows in groups:
        try:
            timings[rows] = rows.timing(fs_hz if waves == [rows] else None)
        except CoviewerError:
            if rows in waves and (rows is waves[0] or any(map(is_arterial_name, rows.names))):
                raise
            left_out += [f"{name} has no steady rate and was left out." for name in rows.names]
    return timings, left_out


def _starts_s(timings: dict[Rows, Timing]) -> dict[Rows, float]:
    """After the first group's start. Two columns may time the same rows from different origins."""
    lead, lead_axis = next((rows, timing.axis) for rows, timing in timings.items())
    starts_s = {}
    for rows, timing in timings.items():
        axis, start_s = timing.axis, timing.axis.start_s - lead_axis.start_s
        is_same = rows.count == lead.count and isclose(axis.fs_hz, lead_axis.fs_hz, rel_tol=1e-3)
        overlaps = -axis.duration_s < start_s < lead_axis.duration_s
        starts_s[rows] = start_s if overlaps and not is_same else 0.0
    return starts_s


def _from_workbook(path: Path, progress: Progress) -> tuple[list[Rows], list[str]]:
    """From the first sheet of samples, with a notice if there are more."""
    groups: list[Rows] = []
    for sheet in sheets(path, progress):
        head = list(islice(sheet, HEAD_ROWS))
        # A sheet of notes or settings may come first.
        if len(head) < _MIN_SHEET_ROWS:
            continue
        if groups and sum(any(map(readings, row)) for row in head) >= _MIN_SHEET_ROWS:
            return groups, ["Only its first sheet of samples was read. Save each as its own file."]
        if not groups and (layout := find_layout(head)):
            groups, block = _empty_groups(layout), head[layout.first_row :]
            while block:
                for rows in groups:
                    rows.add_cells(block)
                check_loaded_size(sum(rows.loaded_bytes for rows in groups))
                block = list(islice(sheet, _SHEET_BLOCK_ROWS))
    if not groups:
        raise CoviewerError(_NO_SAMPLES)
    return groups, []


def _from_text(path: Path, progress: Progress) -> list[Rows]:
    blocks: Iterator[list[str]] = line_blocks(path, progress)
    head = next(blocks, [])
    separator = find_separator(head)
    layout = find_layout((split_lines([line], separator)[0] for line in head), separator)
    if layout is None:
        raise CoviewerError(_NO_SAMPLES)
    groups = _empty_groups(layout)
    for lines in chain([head[layout.first_row :]], blocks):
        if len(groups) > 1 or not groups[0].add_plain(lines, separator):
            cells = split_lines(lines, separator)
            for rows in groups:
                rows.add_cells(cells)
        check_loaded_size(sum(rows.loaded_bytes for rows in groups))
    return groups


def _empty_groups(layout: Layout) -> list[Rows]:
    if groups := groups_of(layout):
        return [Rows(layout, group) for group in groups]
    raise CoviewerError(_NO_SAMPLES)
