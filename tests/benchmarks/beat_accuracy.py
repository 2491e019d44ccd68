"""How well beats are found and judged, on real recordings.

Run `python -m tests.benchmarks.beat_accuracy` with COVIEWER_DATA set.
"""

import os
import time
from collections import Counter
from csv import DictReader
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import numpy as np

from coviewer.analysis.beats.onsets import DETECTORS
from tests.analysis import beat_scores as scores
from tests.analysis.ecg.annotated import ANNOTATORS
from tests.analysis.line.lines import through


def passes(pressure):
    """CPU time to find, measure and judge a day's beats, over that of one filter pass."""
    from scipy.signal import butter, sosfilt

    day = np.resize(pressure, 24 * 3600 * 125)
    hour, overlap = 3600 * 125, 120 * 125
    sections, finite = butter(2, 10, fs=125, output="sos"), np.nan_to_num(day).astype(float)

    def analyse():
        for start in range(0, len(day), hour):
            scores.judged(day[max(start - overlap, 0) : start + hour + overlap], 125.0)

    def quickest_s(work):
        times_s = []
        for _ in range(3):
            began = time.process_time()
            work()
            times_s.append(time.process_time() - began)
        return min(times_s)

    return quickest_s(analyse) / quickest_s(lambda: sosfilt(sections, finite))


def _onset_rows(data):
    for name, target in (("default", "≥ 0.985"), ("slope-sum", "none")):
        yield (
            f"Onset F1, {name} detector",
            f"{scores.f1(scores.qrs_counts(data, name)):.4f}",
            target,
        )
    annotated = sum((scores.annotated_counts(data, name) for name in ANNOTATORS), Counter())
    yield (
        "Onset F1 on two annotated records not used in tuning",
        f"{scores.f1(annotated):.4f}",
        "none",
    )
    close = np.concatenate([scores.toolbox_onsets_found(data, name) for name in scores.TOOLBOX])
    yield "Slope-sum onsets within a sample of the toolbox's", f"{close.mean():.1%}", "≥ 99%"


def _changed_f1(data, change):
    """`change` gives the new pressure, and the rate at which to play it."""
    with (data / "expected/qrs.csv").open(encoding="utf-8-sig") as file:
        marks = list(DictReader(file))
    total = Counter()
    for name, rows in groupby(marks, itemgetter("record")):
        pressure, fs_hz = scores.pressure_of(data / "challenge2015" / name)
        onsets_s = DETECTORS["default"](*change(pressure, fs_hz)) / fs_hz
        total += scores.match_counts(onsets_s, np.array([float(row["time_s"]) for row in rows]))
    return scores.f1(total)


def _line(natural_hz, damping):
    def change(pressure, fs_hz):
        filled = np.nan_to_num(pressure, nan=np.nanmedian(pressure))
        return through(filled, natural_hz, damping, fs_hz), fs_hz

    return change


def _scaled(gain=1.0, time=1.0):
    return lambda pressure, fs_hz: (gain * pressure, fs_hz / time)


def _changed_rows(data):
    for title, changes in (
        ("pressure scaled by 0.5 or 1.5", [_scaled(gain=0.5), _scaled(gain=1.5)]),
        ("time scaled by 0.7 or 1.4", [_scaled(time=0.7), _scaled(time=1.4)]),
        ("a damped or a ringing line", [_line(3, 1.2), _line(10, 0.15)]),
    ):
        worst = min(_changed_f1(data, change) for change in changes)
        yield f"Onset F1 with {title}, the worse", f"{worst:.4f}", "none"


def _verdict_rows(data):
    pressure, fs_hz = scores.pressure_of(data / scores.IRREGULAR)
    share = np.mean(scores.good_beats_a_minute(pressure, fs_hz) >= 8)
    yield "Minutes of 83404654_0018 with 8 good beats", f"{share:.1%}", "≥ 80%"
    for name, good in scores.clean_irregular_shares(data).items():
        yield f"Beats kept in its clean last hour, {name}", f"{good:.1%}", "none"
    yield "Herd's error on the normal mock loop", f"{scores.herd_error(data):.2%}", "≤ 1%"
    for fs_hz in (100, 250, 1000):
        same = min(scores.same_beats_share(data / each, fs_hz) for each in scores.RESAMPLED)
        yield (
            f"Same onsets (20 ms) and verdicts at {fs_hz} Hz, worst record",
            f"{same:.1%}",
            "≥ 97%",
        )


def rows(data: Path) -> list[tuple[str, str, str]]:
    """Measure, result and target."""
    found = [*_onset_rows(data), *_changed_rows(data), *_verdict_rows(data)]
    for record in ("mimic/3975656_0015", scores.IRREGULAR):
        cost = passes(scores.pressure_of(data / record)[0])
        found.append((f"Beats of 24 h of {Path(record).name}", f"{cost:.1f} passes", "≤ 14"))
    return found


if __name__ == "__main__":
    for measure, result, target in rows(Path(os.environ["COVIEWER_DATA"])):
        print(f"{measure:<64}{result:>12}  {target}")
