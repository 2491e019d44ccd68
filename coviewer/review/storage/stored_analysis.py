"""The algorithm's answer in a review file, so that verdicts outlive the code that made them."""

import json
from dataclasses import fields, replace
from typing import Any

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.ecg.marks import EcgMarks
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.profiles import ADULT, PROFILES
from coviewer.analysis.quality.indices import QualityIndices
from coviewer.analysis.settings import Settings
from coviewer.recording.model import Channel
from coviewer.review.analysed import Analysis, quality_key
from coviewer.review.decisions import OnsetEdit
from coviewer.review.detection import Detection, measure_onsets
from coviewer.review.storage.hdf5 import (
    Group,
    member,
    read_column,
    read_json,
    write_json,
    write_table,
)

_EVENT_COLUMNS: dict[str, type] = {
    "start_sample": np.int64,
    "end_sample": np.int64,
    "kind": str,
    "evidence": str,
    "chance": np.float64,
    "suspected": np.int8,
}
_FIRST_VERSION_COLUMNS = 3


def write_analysis(parent: Group, analysis: Analysis) -> None:
    detection, beats = analysis.detection, analysis.beats
    group = parent.create_group("analysis")
    keys = {"detection": detection.key, "quality": analysis.quality_key}
    write_json(
        group, "keys", keys | {"end_systole": beats.end_systole_rule, "profile": beats.profile.name}
    )
    write_table(group, "detected", {"onset": detection.onsets})
    events = _columns(detection.events, **_EVENT_COLUMNS)
    write_table(group, "events", events, labels=True)
    edits = _columns(analysis.onset_edits, onset=np.int64, action=str)
    write_table(group, "onset_edits", edits, labels=True)
    features = {name: getattr(beats, name) for name in beats.column_names()}
    write_table(group, "beats", features | {"flags": analysis.flags})
    if analysis.ecg:
        write_table(group, "ecg", {"qrs_s": analysis.ecg.qrs_s, "sqi": analysis.ecg.sqi})
    if analysis.indices:
        write_table(group, "indices", vars(analysis.indices))


def read_analysis(parent: Group, abp: Channel) -> Analysis:
    group = member(parent, "analysis")
    onsets = read_column(member(group, "detected"), "onset", np.int64)
    found = member(group, "events")
    names = list(_EVENT_COLUMNS)[: None if "evidence" in found else _FIRST_VERSION_COLUMNS]
    events = _rows(found, **{name: _EVENT_COLUMNS[name] for name in names})
    edits = _rows(member(group, "onset_edits"), onset=np.int64, action=str)
    keys = read_json(group, "keys")
    table = member(group, "beats")
    flags = read_column(table, "flags", np.uint32)
    analysis = Analysis(
        Detection(keys["detection"], onsets, tuple(LineEvent(*row) for row in events)),
        tuple(OnsetEdit(*row) for row in edits),
        Beats.empty(abp.fs_hz, PROFILES[keys.get("profile", ADULT.name)]),
        _todays_key(keys["quality"]),
        flags,
        _read_ecg(member(group, "ecg")) if "ecg" in group else None,
        _read_indices(member(group, "indices"), len(flags)) if "indices" in group else None,
    )
    beats = _read_beats(table, analysis, abp)
    return replace(analysis, beats=replace(beats, end_systole_rule=keys["end_systole"]))


def _read_beats(table: Group, analysis: Analysis, abp: Channel) -> Beats:
    """A feature that is newer than the file is measured on the saved onsets."""
    blank, count = analysis.beats, len(analysis.flags)
    columns: dict[str, Any] = {
        name: read_column(table, name, getattr(blank, name).dtype.type, count)
        for name in blank.column_names()
        if name in table or name in ("onset", "end")
    }
    if missing := [name for name in blank.column_names() if name not in columns]:
        fresh = measure_onsets(abp, analysis.onsets, blank.profile)
        _, rows, fresh_rows = np.intersect1d(columns["onset"], fresh.onset, return_indices=True)
        for name in missing:
            columns[name] = np.full(count, np.nan, np.float32)
            columns[name][rows] = getattr(fresh, name)[fresh_rows]
    return replace(blank, **columns)


def _read_ecg(table: Group) -> EcgMarks:
    return EcgMarks(read_column(table, "qrs_s", np.float64), read_column(table, "sqi", np.float32))


def _read_indices(table: Group, count: int) -> QualityIndices:
    unknown = np.full(count, np.nan, np.float32)
    names = [each.name for each in fields(QualityIndices)]
    return QualityIndices(
        *(read_column(table, n, np.float32, count) if n in table else unknown for n in names)
    )


def _todays_key(stored: str) -> str:
    """A limit that is newer than the file must not make the saved flags look out of date."""
    limits = json.loads(stored)
    return quality_key(Settings.from_flat({"quality": limits.pop("rule"), **limits}))


def _columns(rows: tuple[Any, ...], **dtypes: type) -> dict[str, np.ndarray]:
    return {
        name: np.array([row[position] for row in rows], object if dtype is str else dtype)
        for position, (name, dtype) in enumerate(dtypes.items())
    }


def _rows(table: Group, **dtypes: type) -> list[tuple[Any, ...]]:
    columns = [read_column(table, name, dtype).tolist() for name, dtype in dtypes.items()]
    return list(zip(*columns, strict=True))
