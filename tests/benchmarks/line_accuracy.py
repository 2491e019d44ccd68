"""How well the line's events are found, beside the published methods.

Run `python -m tests.benchmarks.line_accuracy` with COVIEWER_DATA set.
"""

import os
import time
from pathlib import Path

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.signal import butter, sosfilt

from coviewer.analysis.estimators.closed_form import liljestrand
from coviewer.analysis.line.events import complete_events
from coviewer.analysis.line.flush_test import fast_flush_test
from coviewer.analysis.line.lasting.find import find_lasting_trouble
from coviewer.analysis.line.lasting.shapes import measure_shapes
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.pulseless_events import find_line_events
from coviewer.analysis.quality.jsqi import JsqiLimits, jsqi_flags
from coviewer.simulation import scenario_names, simulate
from tests.analysis.line import scores, trials
from tests.analysis.line.trials import FS_HZ

SEEDS = range(5000, 5140)
"""The rules were tuned on seeds under 2,000."""
THESIS_BANDS_MMHG = (4, 6, 8, 10, 15, 20)
"""The thesis leaves σs open, so it gets the best of these. σd is half of it."""
RAISED_S = 60


def thesis_starts_s(trial, beats):
    """Chen 2009, 4.2, to the letter for each band: 1-minute medians, W 30 s, the flush given."""
    time_s = beats.onset_s
    minute = round(60 / np.median(beats.period_s))
    before = time_s < trial.flush_s
    flush_end_s = np.flatnonzero(uniform_filter1d(trial.pressure, 63) > 210)[-1] / FS_HZ
    after = (time_s > flush_end_s) & (time_s < flush_end_s + 60)
    systolic, diastolic = (
        np.abs(median_filter(each[before], minute) - np.median(each[after]))
        for each in (beats.systolic_mmhg, beats.diastolic_mmhg)
    )
    starts_s = []
    for band in THESIS_BANDS_MMHG:
        outside = ((systolic > band) | (diastolic > band / 2)).astype(int)
        sound = np.convolve(outside, np.ones(minute // 2, int))[: len(outside)] == 0
        starts_s.append(time_s[before][sound].max(initial=0))
    return starts_s


def jsqi_start_s(trial, beats):
    """The end of the last half minute before the flush that good beats mostly fill."""
    good = beats[jsqi_flags(beats, JsqiLimits()) == 0]
    edges_s = np.arange(trial.flush_s % 30, trial.flush_s + 1, 30)
    filled_s = np.histogram(good.onset_s, edges_s, weights=good.period_s)[0]
    return edges_s[1:][filled_s > 15].max(initial=0)


def minute_outputs(beats, count, excluded=()):
    """Liljestrand's estimate over each minute's jSQI-good beats, or NaN with fewer than six."""
    good = jsqi_flags(beats, JsqiLimits()) == 0
    for episode in excluded:
        good[beats.touching(episode.start, episode.end)] = False
    output, minute = liljestrand(beats) * beats.rate_bpm, beats.onset_s // 60
    chosen = (output[good & (minute == each)] for each in range(count))
    return np.array([np.median(each) if len(each) >= 6 else np.nan for each in chosen])


def starts_s(trial, found):
    """Where each method starts to reject: ours, jSQI, and the thesis's for each band."""
    ours = found.spans_s("damping")
    wabp = scores.beats_of(trial.pressure, FS_HZ, "slope-sum")
    return [
        ours[0][0] if ours else np.inf,
        jsqi_start_s(trial, wabp),
        *thesis_starts_s(trial, wabp),
    ]


def _raised(data, make_trial):
    raised = []
    for seed in SEEDS:
        trial = make_trial(data, seed)
        ours, *others = starts_s(trial, scores.analyse(trial.pressure))
        raised.append([np.isfinite(ours), *(trial.flush_s - each > RAISED_S for each in others)])
    return np.mean(raised, axis=0)


def _trial_rows(data):
    errors_s, output_errors = [], []
    for seed in SEEDS:
        trial = trials.damping_trial(data, seed)
        found, count = scores.analyse(trial.pressure), int(len(trial.pressure) / FS_HZ / 60)
        errors_s.append(np.array(starts_s(trial, found)) - trial.lost_s)
        truth = minute_outputs(scores.beats_of(trial.undamped, FS_HZ), count)
        outputs = [minute_outputs(found.beats, count, each) for each in ((), found.damping)]
        output_errors.append(np.array(outputs) / truth - 1)
    on_time = np.mean(np.abs(errors_s) <= scores.ON_TIME_S, axis=0)
    best = 2 + int(on_time[2:].argmax())
    methods = {"ours": 0, f"thesis, σs {THESIS_BANDS_MMHG[best - 2]} mmHg": best, "jSQI alone": 1}
    for title, shares, target in (
        ("Imposed damping dated to 3 min", on_time, "≥ 90%"),
        ("True falls called damping", _raised(data, trials.fall_trial), "< 2%"),
        ("Routine flushes called damping", _raised(data, trials.flush_trial), "< 2%"),
    ):
        for method, column in methods.items():
            yield f"{title}: {method}", f"{shares[column]:.1%}", "" if column else target
    without, searched = np.sqrt(np.nanmean(np.hstack(output_errors) ** 2, axis=1))
    yield "CO error under imposed damping: jSQI alone", f"{without:.1%}", ""
    yield "CO error under imposed damping: with the search", f"{searched:.1%}", ""


def _sudden_rows(data):
    for title, make_trial in (
        ("Imposed damping of 6 to 18 s found", trials.brief_trial),
        ("Imposed damping that a flush begins found", trials.bubble_trial),
    ):
        cases = (make_trial(data, seed) for seed in SEEDS)
        found = [scores.analyse(pressure).covers("damping", *when) for pressure, *when in cases]
        yield title, f"{np.mean(found):.1%}", ""
    episodes = (scores.analyse(trials.response_trial(data, seed)).damping for seed in SEEDS)
    left_out = [any(not each.suspected for each in damping) for damping in episodes]
    yield "Imposed true responses left out as damping", f"{np.mean(left_out):.1%}", "< 2%"


def _finger_row(data):
    spans = np.loadtxt(data / "finger/recalibrations.csv", delimiter=",", skiprows=1)
    found = scores.analyse_record(data, "finger")
    count = sum(found.covers("recalibration", *span) for span in spans)
    others = len(found.events + found.damping) - count
    return (
        "A finger cuff's recalibrations found; other episodes",
        f"{count} of {len(spans)}; {others}",
        "all",
    )


def _record_rows(data):
    expected = scores.expected_rows(data)
    failed = f"{len(scores.failed_rows(data))} of {len(expected)}"
    yield "Rows of events.csv that fail (model-labelled)", failed, "≤ 1"
    names = sorted({row["record"] for row in expected if row["expect"] == "present"})
    for to_hz in (100, 250, 1000):
        same, total = np.sum([scores.same_episodes(data, name, to_hz) for name in names], axis=0)
        yield f"Same episodes at {to_hz} Hz", f"{same / total:.1%}", "≥ 95%"
    bench = [scores.analyse_record(data, name) for name in ("normal", "shock")]
    yield "Episodes on the mock loop", str(sum(len(x.events + x.damping) for x in bench)), "0"


def _simulation_rows():
    clots = found_clots = false = 0
    worst = 0.0
    for name in scenario_names():
        simulation = simulate(name)
        found = scores.analyse(*scores.pressure_of(simulation.recording))
        fs_hz, spans = found.beats.fs_hz, np.reshape(found.spans_s("damping"), (-1, 2))
        matched = np.zeros(len(spans), bool)
        for kind, start_s, end_s in simulation.faults:
            if kind in ("damping", "saturation-mean"):
                twins = (np.abs(spans - (start_s, end_s)) <= scores.ON_TIME_S).all(axis=1)
                clots, found_clots, matched = clots + 1, found_clots + twins.any(), matched | twins
            elif kind == "flush":
                flush = LineEvent(round(start_s * fs_hz), round(end_s * fs_hz), kind)
                test = fast_flush_test(flush, found.read, fs_hz)
                measured = np.array([test.natural_hz, test.damping_coefficient])
                worst = np.max(
                    [worst, *np.abs(measured / simulation.catheter_at(end_s + 0.01) - 1)]
                )
        false += np.count_nonzero(~matched)
    yield "Simulated damping found", f"{found_clots} of {clots}", "all"
    yield "False damping in the simulated scenarios", str(false), "0"
    yield "Flush test against the simulated catheter, worst error", f"{worst:.1%}", "≤ 10%"


def _cpu_s(work):
    times_s = []
    for _ in range(3):
        started_s = time.process_time()
        work()
        times_s.append(time.process_time() - started_s)
    return min(times_s)


def _speed_row(data):
    hour, overlap = round(3600 * FS_HZ), round(120 * FS_HZ)
    day = np.resize(scores.record(data, "83404654_0018")[0], 24 * hour)
    found, sos = scores.analyse(day), butter(2, 0.2, output="sos")

    abp, events = scores.signal_of(day, FS_HZ), find_line_events(day, FS_HZ)

    def line_analysis():
        for start in range(0, len(day), hour):
            find_line_events(day[max(start - overlap, 0) : start + hour + overlap], FS_HZ)
        proven = complete_events(events, found.beats.onset, found.beats, abp, (), scores.DEFAULTS)
        find_lasting_trouble(
            found.beats, measure_shapes(abp.read(0, len(day)), found.beats), proven
        )

    passes = _cpu_s(line_analysis) / _cpu_s(lambda: sosfilt(sos, day))
    return "Line analysis of 24 h of 83404654_0018", f"{passes:.1f} passes", "of 25 for all"


def rows(data: Path) -> list[tuple[str, str, str]]:
    """Measure, result and target."""
    return [
        *_record_rows(data),
        _finger_row(data),
        *_trial_rows(data),
        *_sudden_rows(data),
        *_simulation_rows(),
        _speed_row(data),
    ]


if __name__ == "__main__":
    for measure, result, target in rows(Path(os.environ["COVIEWER_DATA"])):
        print(f"{measure:<64}{result:>12}  {target}")
