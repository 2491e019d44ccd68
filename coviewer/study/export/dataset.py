"""Many reviews as one HDF5 file for training and testing models, with its data card."""

import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from coviewer.errors import CoviewerError
from coviewer.progress import Progress, within
from coviewer.review.timeline import FINAL_NAMES, SOURCE_NAMES
from coviewer.study.agree.pooling import StudyAgreement
from coviewer.study.export.data_card import card_as_markdown, count_labels, data_card
from coviewer.study.export.dataset_rows import RowCutter, Rows
from coviewer.study.export.item import Item
from coviewer.study.export.options import BY_ARTIFACT, ExportOptions
from coviewer.study.export.splits import split_subjects, strata_by_artifact, strata_by_column
from coviewer.study.labels.final_labels import counted_episodes

FORMAT = "coviewer-dataset"

_COMMON_RATE_HZ = 125.0
_CHUNK_VALUES = 1 << 15


def write_dataset(
    items: Sequence[Item],
    path: Path,
    options: ExportOptions,
    agreement: StudyAgreement | None,
    progress: Progress,
) -> list[str]:
    """Returns what its user should be warned of."""
    _check_channel_names(options.channels)
    strata = None
    if options.stratify not in ("", BY_ARTIFACT):
        strata = strata_by_column(
            options.stratify, ((each.subject, each.columns) for each in items)
        )
    rates_hz = {item.result.beats.fs_hz for item in items}
    rate_hz = options.rate_hz or (rates_hz.pop() if len(rates_hz) == 1 else _COMMON_RATE_HZ)
    kinds = _kinds(items)
    counts = [Counter[str]() for _ in items]
    with h5py.File(path, "w", locking=False) as file:
        for index, item in enumerate(items):
            about = {
                "review": index,
                "record": item.record,
                "subject": item.subject,
                "simulated": int(item.result.recording.simulated),
            }
            cutter = RowCutter(item, options, rate_hz, kinds)
            for rows in cutter.blocks(within(progress, index, len(items))):
                counts[index].update(count_labels(rows, kinds))
                length = len(rows["abp"])
                _append(file, rows | {name: np.full(length, v) for name, v in about.items()})
            _append(file, _episode_table(item, index))
        if not len(file["abp"]):
            raise CoviewerError(
                f"These reviews hold no {'fully reviewed ' * options.reviewed_only}{options.rows}. "
                "Mark spans as reviewed, or export other rows."
            )
        if options.stratify == BY_ARTIFACT:
            strata = strata_by_artifact(_bad_shares(items, counts))
        splits = split_subjects(
            (each.subject for each in items), options.shares, options.seed, strata
        )
        for item, counted in zip(items, counts, strict=True):
            _append(file, {"split": np.full(counted["rows"], splits[item.subject])})
        _describe_channels(file, items)
        card = data_card(items, options, rate_hz, splits, counts, agreement)
        _describe(file, card, kinds)
    text = card_as_markdown(card, agreement)
    path.with_suffix(".card.md").write_text(text, "utf-8", "backslashreplace")
    return card["warnings"]


def is_dataset(path: Path) -> bool:
    try:
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            return str(file.attrs.get("format")) == FORMAT
    except OSError:
        return False


def _check_channel_names(names: Sequence[str]) -> None:
    """In HDF5 a slash makes a group, which cannot also be an array."""
    for name in names:
        is_group = any(other.startswith(f"{name}/") for other in names)
        if is_group or not all(part.strip(".") for part in name.split("/")):
            raise CoviewerError(
                f"{name!r} cannot name a channel of this dataset. Write it another way, such as "
                "in other capitals or with a space for a slash."
            )


def _bad_shares(items: Sequence[Item], counts: Sequence[Counter[str]]) -> dict[str, float]:
    totals = {item.subject: Counter[str]() for item in items}
    for item, counted in zip(items, counts, strict=True):
        totals[item.subject].update(counted)
    return {name: own["bad samples"] / max(own["samples"], 1) for name, own in totals.items()}


def _describe_channels(file: h5py.File, items: Sequence[Item]) -> None:
    for name in items[0].channels:
        units = {channel.unit for item in items if (channel := item.channels[name])}
        file[f"channels/{name}"].attrs["units"] = " / ".join(sorted(units))


def _kinds(items: Sequence[Item]) -> list[str]:
    listed = [kind.name for item in items for kind in item.result.decisions.vocabulary]
    used = {episode.kind for item in items for episode in item.result.episodes.rows}
    return list(dict.fromkeys([*listed, *sorted(used)]))


def _episode_table(item: Item, index: int) -> Rows:
    episodes, fs_hz = counted_episodes(item.result), item.result.beats.fs_hz
    columns: Rows = {
        "review": np.full(len(episodes), index),
        "start_s": np.array([each.start / fs_hz for each in episodes]),
        "end_s": np.array([each.end / fs_hz for each in episodes]),
    }
    for name in ("kind", "status", "source"):
        columns[name] = np.array([getattr(each, name) for each in episodes], str)
    return {f"episode_table/{name}": values for name, values in columns.items()}


def _append(file: h5py.File, rows: Rows) -> None:
    for name, values in rows.items():
        is_text, row_shape = values.dtype.kind == "U", values.shape[1:]
        if name not in file:
            file.create_dataset(
                name,
                (0, *row_shape),
                h5py.string_dtype() if is_text else values.dtype,
                maxshape=(None, *row_shape),
                chunks=(min(max(_CHUNK_VALUES // int(np.prod(row_shape)), 1), 1024), *row_shape),
                compression="gzip",
                compression_opts=1,
            )
        stored = file[name]
        stored.resize(len(stored) + len(values), axis=0)
        stored[len(stored) - len(values) :] = _encoded(values) if is_text else values


def _encoded(texts: np.ndarray | Sequence[str]) -> np.ndarray:
    return np.array([text.replace("\0", "").encode(errors="replace") for text in texts], object)


def _describe(file: h5py.File, card: dict[str, Any], kinds: list[str]) -> None:
    file.attrs.update(format=FORMAT, format_version=1, fs_hz=card["fs_hz"], rows=card["rows"])
    file.attrs["simulated"] = int(card["simulated"])
    file["abp"].attrs["units"] = "mmHg"
    file["quality"].attrs["names"] = FINAL_NAMES
    file["source"].attrs["names"] = ["padding", *SOURCE_NAMES[1:]]
    file.create_dataset("kinds", data=_encoded(kinds), dtype=h5py.string_dtype())
    file["card"] = json.dumps(card, indent=2, allow_nan=False)
