"""How much of an imposed shift, ringing or slow narrowing is named, over many patients.

Run `python -m tests.benchmarks.lasting_accuracy` with COVIEWER_DATA set.
"""

import os
from functools import partial
from pathlib import Path

import numpy as np

import coviewer
from tests.analysis.held_out import HELD_OUT
from tests.analysis.line import lasting_trials as trials
from tests.analysis.line.lines import FS_HZ
from tests.benchmarks.table import print_table

EDGE_S = 5


def _shares(trial):
    """Of the change, and of the time beside it: the share in an episode, and in a proven one."""
    with coviewer.open_review(coviewer.from_arrays(trial.pressure, fs_hz=FS_HZ)) as review:
        episodes = review.episodes
    time_s = np.arange(len(trial.pressure) / FS_HZ)[:, None]
    inside = (time_s >= episodes.start_s.values) & (time_s < episodes.end_s.values)
    named, proven = inside.any(axis=1), inside[:, episodes.suspected.values == 0].any(axis=1)
    changed = (time_s[:, 0] >= trial.start_s) & (time_s[:, 0] < trial.end_s)
    beside = (time_s[:, 0] < trial.mild_s - EDGE_S) | (time_s[:, 0] > trial.end_s + EDGE_S)
    return named[changed].mean(), named[beside].mean(), proven[changed].mean()


def _mean_shares(patients, makers):
    cases = ((make, clean) for make in makers for clean in patients.values())
    return np.mean([_shares(make(clean, seed=n)) for n, (make, clean) in enumerate(cases)], axis=0)


def _rows(title, patients):
    title = f"{len(patients)} patients {title}"
    for name, faults in (
        ("level shift", ["level-shift"]),
        ("ringing", ["ringing"]),
        ("slow narrowing", trials.NARROWINGS),
    ):
        makers = [
            partial(trials.fault_trial, fault=fault, is_long=is_long)
            for fault in faults
            for is_long in (False, True)
        ]
        named, beside, _ = _mean_shares(patients, makers)
        yield f"Imposed {name} in an episode; clean time: {title}", f"{named:.0%}; {beside:.1%}", ""
    named, _, proven = _mean_shares(patients, [trials.true_change_trial] * 2)
    yield f"Imposed true change in an episode; left out: {title}", f"{named:.1%}; {proven:.1%}", ""


def rows(data: Path) -> list[tuple[str, str, str]]:
    """Measure, result and target."""
    records = [*sorted(data.glob("labelled/*.hea")), *sorted(data.glob("challenge2015/*.hea"))]
    return [
        row
        for title, is_held_out in (("tuned on", False), ("held out", True))
        for row in _rows(
            title, trials.quiet_patients(p for p in records if (p.stem in HELD_OUT) == is_held_out)
        )
    ]


if __name__ == "__main__":
    print_table(rows(Path(os.environ["COVIEWER_DATA"])))
