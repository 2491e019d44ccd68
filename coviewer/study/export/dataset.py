"""Many reviews as one HDF5 file for training and testing models, with its data card."""

import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.review.timeline import FINAL_NAMES, SOURCE_NAMES
from coviewer.study.export.data_card import card_as_markdown, count_labels, data_card
from coviewer.study.export.dataset_rows import RowCutter, Rows
from coviewer.study.export.item import Item, within
from coviewer.study.export.options import ExportOptions
from coviewer.study.export.splits import split_subjects
from coviewer.study.labels.final_labels import counted_episodes

FORMAT = "coviewer-dataset"

_COMMON_RATE_HZ = 125.0
_CHUNK_VALUES = 1 << 15


def write_dataset(
    items: Sequence[Item], path: Path, options: ExportOptions, progress: Progress
) -> None:
    rates_hz = {item.result.beats.fs_hz for item in items}
    rate_hz = options.rate_hz or (rates_hz.pop() if len(rates_hz) == 1 else _COMMON_RATE_HZ)
    kinds = _kinds(items)
    splits = split_subjects((item.subject for item in items), options.shares, options.seed)
    counts = [Counter[str]() for _ in items]
    with h5py.File(path, "w", locking=False) as file:
        for index, item in enumerate(items):
            about = {
                "review": index,
                "record": item.record,
                "subject": item.subject,
                "split": splits[item.subject],
                "simulated": int(item.result.recording.simulated),
            }
            cutter = RowCutter(item.result, options, rate_hz, kinds)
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
        card = data_card(items, options, rate_hz, splits, counts)
        _describe(file, card, kinds)
    path.with_suffix(".card.md").write_text(card_as_markdown(card), "utf-8", "backslashreplace")


def is_dataset(path: Path) -> bool:
    try:
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            return str(file.attrs.get("format")) == FORMAT
    except OSError:
        return False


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
