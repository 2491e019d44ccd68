"""A review cut into windows or beats, with a label for every sample."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from coviewer.arrays import BLOCK_SAMPLES, BoolArray, FloatArray, IntArray, blocks
from coviewer.progress import Progress
from coviewer.recording import Channel
from coviewer.recording.signals import resampled
from coviewer.review.tables import DATASET_MEASURES
from coviewer.study.export.item import Item
from coviewer.study.export.options import ExportOptions
from coviewer.study.labels.final_labels import SampleLabels

Rows = dict[str, np.ndarray]
"""By their path in the file. The first axis counts rows."""


class RowCutter:
    def __init__(
        self, item: Item, options: ExportOptions, rate_hz: float, kinds: Sequence[str]
    ) -> None:
        result, self._channels = item.result, item.channels
        self._result, self._options, self._kinds = result, options, kinds
        self._labels = SampleLabels(result)
        self._step = result.beats.fs_hz / rate_hz
        self._length = round(options.row_s * rate_hz)
        self._features = {name: getattr(result.beats, name) for name in DATASET_MEASURES}

    def blocks(self, progress: Progress) -> Iterator[Rows]:
        """Always one at least, though it may be empty, so that the file has every dataset."""
        abp = self._result.recording.abp
        starts, ends = self._spans()
        yield self._cut(starts[:0], ends[:0])
        for start, stop in blocks(abp.sample_count):
            progress(start / abp.sample_count)
            first, last = starts.searchsorted([start, stop])
            for one, other in blocks(last - first, max(BLOCK_SAMPLES // self._length, 1)):
                rows = slice(first + one, first + other)
                if abp.has_samples(int(starts[rows][0]), int(ends[rows][-1])):
                    yield self._cut(starts[rows], ends[rows])

    def _spans(self) -> tuple[FloatArray, FloatArray]:
        """In samples of the recording, whose rate may not be the dataset's."""
        beats, count = self._result.beats, self._result.recording.abp.sample_count
        if self._options.rows == "beats":
            return beats.onset.astype(float), beats.end.astype(float)
        width = self._length * self._step
        edges = np.minimum(np.arange(math.ceil(count / width) + 1) * width, count)
        return edges[:-1], edges[1:]

    def _cut(self, starts: FloatArray, ends: FloatArray) -> Rows:
        labels, abp = self._labels, self._result.recording.abp
        positions = starts[:, None] + np.arange(self._length) * self._step
        samples = np.minimum(np.rint(positions), np.ceil(ends[:, None]) - 1).astype(np.int64)
        is_inside = positions < ends[:, None]
        pressure = np.where(is_inside, resampled(abp, positions, self._step), np.nan)
        samples[~is_inside] = -1  # No label holds there.
        reviewed = labels.reviewed(samples)
        rows = {
            "abp": pressure.astype(np.float32),
            "quality": labels.quality(samples),
            "usable": labels.is_good(samples) & np.isfinite(pressure),
            "in_beat": labels.in_beat(samples),
            "source": labels.source(samples),
            "reviewed": reviewed,
            "confirmed": labels.confirmed(samples) & np.isfinite(pressure),
            "episodes": np.stack([labels.in_episode(each, samples) for each in self._kinds], 1),
            "start_s": starts / abp.fs_hz,
            "start_sample": samples[:, 0],
            "length": is_inside.sum(axis=1),
            **self._features_between(*self._result.beats.onset.searchsorted([starts, ends])),
        }
        for name, channel in self._channels.items():
            values = np.where(is_inside, self._at(channel, positions), np.nan)
            rows[f"channels/{name}"] = values.astype(np.float32)
        is_kept = np.isfinite(pressure).any(axis=1)
        if self._options.reviewed_only:
            is_kept &= (reviewed == is_inside).all(axis=1)
        return {name: _stored(values[is_kept]) for name, values in rows.items()}

    def _at(self, channel: Channel | None, positions: FloatArray) -> FloatArray:
        """Another channel's values at the times of these samples of the pressure."""
        if channel is None:
            return np.full(positions.shape, np.nan)
        ratio = channel.fs_hz / self._result.beats.fs_hz
        return resampled(channel, positions * ratio, self._step * ratio)

    def _features_between(self, firsts: IntArray, stops: IntArray) -> Rows:
        """Means over the beats that start in each row, good or not."""
        first, stop = (firsts[0], stops[-1]) if len(firsts) else (0, 0)

        def totals(values: FloatArray | BoolArray) -> FloatArray:
            running = np.r_[0, np.nancumsum(values, dtype=np.float64)]
            return running[stops - first] - running[firsts - first]

        features = {
            "beats": stops - firsts,
            "good_beats": totals(self._result.verdicts.good[first:stop]).astype(np.int64),
        }
        for name, values in self._features.items():
            counts = totals(np.isfinite(values[first:stop]))
            means = totals(values[first:stop]) / np.where(counts, counts, np.nan)
            features[name] = means.astype(np.float32)
        return {f"features/{name}": values for name, values in features.items()}


def _stored(values: np.ndarray) -> np.ndarray:
    """h5py's booleans are an enumeration, which MATLAB and R read as text."""
    return values.astype(np.uint8) if values.dtype == bool else values
