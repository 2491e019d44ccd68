"""How well beats are found and judged, on real recordings.

Run `python -m tests.benchmarks.beat_accuracy` with COVIEWER_DATA set.
"""

import os
import time
from collections import Counter
from csv import DictReader
from importlib.util import find_spec
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import numpy as np

from coviewer.analysis.beats.onsets import DETECTORS
from tests.analysis import beat_scores as scores
from tests.analysis import other_bodies
from tests.analysis.ecg.annotated import ANNOTATORS
from tests.analysis.held_out import HELD_OUT
from tests.analysis.line.lines import through
from tests.benchmarks.table import print_table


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
    for name, target in (("default", "≥ 0.988"), ("slope-sum", "none")):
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


def _peer_peaks(pressure, fs_hz):
    import neurokit2

    filled = np.nan_to_num(pressure, nan=np.nanmedian(pressure))
    cleaned = neurokit2.ppg_clean(filled, sampling_rate=round(fs_hz))
    found = neurokit2.ppg_findpeaks(cleaned, sampling_rate=round(fs_hz), method="charlton")
    return np.asarray(found["PPG_Peaks"])


def _held_out_rows(data):
    paths = [data / "labelled" / name for name in HELD_OUT]
    references = {path: qrs_s for path in paths if len(qrs_s := scores.agreed_qrs_s(path))}

    def f1(detect, time=1.0):
        total = Counter()
        for path, qrs_s in references.items():
            pressure, fs_hz = scores.pressure_of(path)
            total += scores.match_counts(detect(pressure, fs_hz / time) / fs_hz, qrs_s)
        return scores.f1(total)

    beats = sum(map(len, references.values()))
    title = f"Onset F1, held out ({len(references)} records, {beats:,} beats)"
    yield title, f"{f1(DETECTORS['default']):.4f}", "none"
    worse = min(f1(DETECTORS["default"], time) for time in (0.7, 1.4))
    yield "The same with time scaled by 0.7 or 1.4, the worse", f"{worse:.4f}", "none"
    yield "The same, slope-sum detector", f"{f1(DETECTORS['slope-sum']):.4f}", "none"
    if find_spec("neurokit2"):
        yield "The same, NeuroKit2's charlton", f"{f1(_peer_peaks):.4f}", "none"


def _record_sets(data):
    others = [*data.glob("challenge2015/*.hea"), *data.glob("labelled/*.hea")]
    return {
        "held out": [data / "labelled" / name for name in HELD_OUT],
        "tuned on": sorted(each.with_suffix("") for each in others if each.stem not in HELD_OUT),
    }


def _systole_rows(data):
    for title, paths in _record_sets(data).items():
        records = [scores.notch_errors_s(path) for path in paths]
        for rule in records[0]:
            is_close = np.abs(np.concatenate([each[rule] for each in records])) <= 0.03
            measure = f"End of systole at the notch, {rule}: {title} ({len(is_close):,} beats)"
            yield measure, f"{is_close.mean():.1%}", "≥ 90%" if rule == "notch" else "none"


def _profile_rows(data):
    adult, kept = 0, Counter()
    for path in _record_sets(data)["held out"]:
        count, counts = other_bodies.kept_counts(*scores.pressure_of(path))
        adult += count
        kept.update(counts)
    for profile, count in kept.items():
        yield f"Beats kept under the profile {profile}", f"{count / adult:.1%}", "≥ 95%"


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
    _, flags = scores.judged(*scores.pressure_of(data / "labelled/v551l"))
    yield "Beats kept of v551l's narrow, fast pulse", f"{np.mean(flags == 0):.1%}", "none"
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
    parts = _held_out_rows, _onset_rows, _changed_rows, _systole_rows, _profile_rows, _verdict_rows
    found = [row for part in parts for row in part(data)]
    for record in ("mimic/3975656_0015", scores.IRREGULAR):
        cost = passes(scores.pressure_of(data / record)[0])
        found.append((f"Beats of 24 h of {Path(record).name}", f"{cost:.1f} passes", "≤ 14"))
    return found


if __name__ == "__main__":
    print_table(rows(Path(os.environ["COVIEWER_DATA"])))
