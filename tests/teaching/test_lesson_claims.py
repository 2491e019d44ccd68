"""Every number and direction in a bundled lesson, measured on the review as its step shows it."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import coviewer
from coviewer.analysis.line.flush_test import fast_flush_test
from coviewer.analysis.line.line_event import LineEvent
from coviewer.progress import unreported
from coviewer.review.episode_editing import flush_of, search_from
from coviewer.simulation import simulate
from coviewer.teaching.lesson import bundled_lessons
from coviewer.teaching.staging import stage_lesson

staged = cache(stage_lesson)


class Scene:
    """Step `number` of a lesson, as it starts or once it is `solved`."""

    def __init__(self, name, number, solved=False):
        self.scratch, self.stage = staged(name).scratch, staged(name).stages[number - 1]
        self.result = self.scratch.state.job(self.stage.solved)(unreported)
        self.result = self.result if solved else self.stage.before
        self.beats, self.trend = self.result.beats, self.result.trend
        self.cursor_s = self.stage.step.cursor_s

    def rows(self, start_s, end_s):
        return self.beats.starting_in(*(round(t * self.beats.fs_hz) for t in (start_s, end_s)))

    def mean(self, feature, start_s, end_s):
        return getattr(self.beats, f"{feature}_mmhg")[self.rows(start_s, end_s)].mean()

    def beat(self, feature):
        return getattr(self.beats, feature)[self.rows(0, self.cursor_s).stop - 1]

    def good(self, start_s, end_s):
        return self.result.verdicts.good[self.rows(start_s, end_s)].mean()

    def co(self, time_s=None):
        return self.trend.co_l_min[self.trend.row_at(time_s or self.cursor_s)]

    def truth(self, time_s=None):
        known = self.scratch.known
        return known.co_l_min[known.time_s.searchsorted(time_s or self.cursor_s)]

    def flush_test(self):
        flush, abp = LineEvent(*self.stage.episode[:3]), self.result.recording.abp
        return fast_flush_test(flush, abp.read, abp.fs_hz)


def assert_numbers(name, measured):
    """`measured` has each step's numbers in the order of its prose, which rounds them."""
    for number, step in enumerate(staged(name).lesson.steps, 1):
        answers = [words for answer in step.answers for words in answer[:2]]
        prose = " ".join([step.text, *answers, step.right, step.wrong])
        stated = re.findall(r"\d+(?:\.\d+)?", prose)
        values = measured.get(number, [])
        assert len(stated) == len(values), f"step {number} states {stated}"
        for text, value in zip(stated, values, strict=True):
            assert f"{value:.{len(text.partition('.')[2])}f}" == text, f"step {number}: {value}"


def test_every_bundled_lesson_has_its_claims_checked_here():
    for name in bundled_lessons():
        assert f"test_{name.replace('-', '_')}" in globals()


def test_reading_a_beat():
    beat, last = Scene("reading-a-beat", 1), Scene("reading-a-beat", 5)
    systolic, diastolic = beat.beat("systolic_mmhg"), beat.beat("diastolic_mmhg")
    pulse, notch_s = systolic - diastolic, beat.beat("systole_notch_s")
    measured = {
        1: [diastolic, systolic, 60 / beat.beat("period_s")],
        2: [notch_s],
        3: [pulse],
        4: [pulse / (systolic + diastolic)],
        5: [last.co(), last.truth()],
    }
    assert_numbers("reading-a-beat", measured)
    notch = Scene("reading-a-beat", 2).stage.step.task
    assert notch.is_hit(beat.beat("onset") / beat.beats.fs_hz + notch_s)
    assert np.ptp(last.beats.pulse_mmhg[last.rows(270, 300)]) > 3
    assert last.result.settings.window_s == 60


def test_why_quality_matters():
    flat, shaken, gated = (Scene("why-quality-matters", number) for number in (2, 3, 4))
    measured = {2: [flat.co(), flat.truth()], 3: [shaken.co(), shaken.truth()], 4: [0.2]}
    assert_numbers("why-quality-matters", measured)
    assert abs(gated.co(shaken.cursor_s) - gated.truth(shaken.cursor_s)) < 0.2
    assert flat.result.verdicts.good.all()
    assert np.ptp(flat.scratch.known.co_l_min) < 0.3
    assert np.isnan(Scene("why-quality-matters", 2, solved=True).co())
    assert shaken.mean("systolic", 1680, 1705) > shaken.mean("systolic", 1620, 1680)
    assert shaken.mean("diastolic", 1680, 1705) < shaken.mean("diastolic", 1620, 1680)
    assert gated.good(1681, 1703) < 0.1
    assert gated.good(3100, 3300) == 0
    assert np.isnan(gated.co(3200))
    assert gated.trend.ungated_co_l_min[gated.trend.row_at(3200)] < gated.truth(3200) / 2


def test_damping():
    out, let_in = Scene("damping", 3), Scene("damping", 4, solved=True)
    damped, clear = (2400, 2518), (2526, 2646)
    measured = {
        1: [out.mean("pulse", *damped), out.mean("pulse", *clear)],
        4: [let_in.co(), let_in.truth(), 100 * (let_in.co(600) / out.co(600) - 1)],
    }
    assert_numbers("damping", measured)
    assert out.mean("systolic", *damped) < out.mean("systolic", *clear) - 10
    assert out.mean("diastolic", *damped) > out.mean("diastolic", *clear) + 10
    assert out.mean("mean", *damped) == pytest.approx(out.mean("mean", *clear), abs=2)
    assert (out.result.verdicts.flags[out.rows(1400, 2515)] == 0).mean() > 0.95
    assert len(let_in.trend.pairs) - len(out.trend.pairs) == 2
    flush, usual = flush_of(out.result, out.stage.episode), out.result.settings.fidelity
    narrow, wide = (
        search_from(out.result, flush, replace(usual, sigma=sigma)).damping for sigma in (2, 5)
    )
    assert wide.start > narrow.start
    restored = Scene("damping", 5, solved=True)
    assert np.isnan(restored.co())
    assert restored.co(600) == pytest.approx(out.co(600))


def test_flush_test():
    scene = Scene("flush-test", 4)
    sound, ringing, cleared = (Scene("flush-test", number).flush_test() for number in (1, 2, 5))
    before, after = (540, 600), (630, 690)
    measured = {
        1: [sound.natural_hz, sound.damping_coefficient],
        2: [ringing.natural_hz, ringing.damping_coefficient],
        3: [ringing.natural_hz, scene.mean("systolic", *after), scene.mean("systolic", *before)],
        4: [100 * (scene.co(690) / scene.co(600) - 1)],
        5: [cleared.natural_hz],
    }
    assert_numbers("flush-test", measured)
    assert (sound.verdict, ringing.verdict) == ("adequate", "underdamped")
    assert scene.mean("mean", *after) == pytest.approx(scene.mean("mean", *before), abs=2)
    assert scene.truth(690) == pytest.approx(scene.truth(600), rel=0.02)
    assert scene.good(*after) > 0.95


def test_calibration():
    first, by_pulse = Scene("calibration", 1), Scene("calibration", 5)
    by_mean, afresh = (Scene("calibration", number, solved=True) for number in (2, 4))
    early_mmhg, late_mmhg = first.mean("mean", 180, 240), first.mean("mean", 2340, 2400)
    measured = {
        1: [first.result.decisions.references[0].co_l_min],
        2: [early_mmhg, late_mmhg, by_mean.co(), by_mean.truth()],
        5: [by_pulse.co(), by_pulse.truth()],
    }
    assert_numbers("calibration", measured)
    assert by_mean.co() > by_mean.co(240)
    assert by_pulse.co() < by_pulse.co(240)
    resistance_ratio = (late_mmhg / first.truth(2400)) / (early_mmhg / first.truth(240))
    assert resistance_ratio == pytest.approx(2, abs=0.2)
    for dose_s, full_s, reference_s in ((840, 1200, 1320), (1800, 2160, 2340)):
        assert afresh.co(full_s) > afresh.co(dose_s)
        assert afresh.truth(full_s) < afresh.truth(dose_s)
        assert afresh.co(reference_s + 10) == pytest.approx(afresh.truth(reference_s), rel=0.05)


def test_bleeding():
    scene = Scene("bleeding", 2)
    assert_numbers("bleeding", {})
    early, before, after = (240, 300), (2220, 2278), (2286, 2344)
    assert scene.mean("pulse", *before) < 0.7 * scene.mean("pulse", *early)
    assert scene.mean("pulse", *after) == pytest.approx(scene.mean("pulse", *before), rel=0.05)
    assert scene.mean("mean", *before) < 0.8 * scene.mean("mean", *early)
    assert scene.good(2230, 2250) == 1
    assert scene.truth() < 0.7 * scene.truth(300)
    assert scene.co() > 0.95 * scene.co(300)


def reviewed(scenario):
    simulation = simulate(scenario)
    review = coviewer.open_review(simulation.recording)
    for reference in simulation.references:
        review.add_reference(*reference)
    return simulation, review


def errors_l_min(simulation, review):
    trend = review.trend.set_index("time_s").co_l_min
    return trend - simulation.true_co_l_min(trend.index)


def test_excluding_the_damping_that_the_analysis_finds_at_least_halves_the_error():
    simulation, review = reviewed("damping")
    (found,) = review.episodes.query("kind == 'damping'").itertuples()
    (true,) = [fault for fault in simulation.faults if fault.kind == "damping"]
    assert found.start_s == pytest.approx(true.start_s, abs=90)
    assert found.end_s == pytest.approx(true.end_s, abs=5)
    excluded = errors_l_min(simulation, review).dropna()
    review.configure(count_proposals=False)
    kept = errors_l_min(simulation, review)
    assert (excluded**2).mean() ** 0.5 < 0.5 * (kept**2).mean() ** 0.5
    # Not just by leaving the worst minutes out: the calibration mends the others too.
    assert (excluded**2).mean() ** 0.5 < 0.5 * (kept[excluded.index] ** 2).mean() ** 0.5


def test_no_damping_is_found_in_a_haemorrhage():
    assert list(reviewed("haemorrhage")[1].episodes.kind) == ["flush"]


def test_mean_pressure_overestimates_under_a_vasopressor():
    simulation, review = reviewed("vasopressor")
    review.configure(estimator="map", calibration="first")
    errors = errors_l_min(simulation, review)
    assert errors.loc[240:800].abs().max() < 0.6
    assert errors.loc[2160:2800].min() > 3
