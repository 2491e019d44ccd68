"""Every number and direction in a bundled lesson, measured on the review as its step shows it."""

import re
from functools import cache

import numpy as np
import pytest

import coviewer
from coviewer.analysis.line.flush_test import fast_flush_test
from coviewer.analysis.line.line_event import LineEvent
from coviewer.progress import unreported
from coviewer.simulation import simulate
from coviewer.simulation.scenario_file import read_scenario
from coviewer.teaching.lesson import bundled_lessons
from coviewer.teaching.staging import stage_lesson

staged = cache(stage_lesson)


class Scene:
    """Step `number` of a lesson, as it starts or once it is `solved`.

    It refuses to measure what is not on that step's screen in presentation mode.
    """

    def __init__(self, name, number, solved=False):
        self.scratch, stages = staged(name).scratch, staged(name).stages[:number]
        self.stage, self.step = stages[-1], stages[-1].step
        self.result = self.scratch.state.job(self.stage.solved)(unreported)
        self.result = self.result if solved else self.stage.before
        self.beats, self.trend = self.result.beats, self.result.trend
        self.cursor_s = self.step.cursor_s
        self.view_s = [stage.step.view_s for stage in stages if stage.step.view_s][-1]
        assert self.cursor_s is None or self.view_s[0] < self.cursor_s < self.view_s[1]

    def rows(self, *span_s):
        start_s, end_s = span_s or self.view_s
        assert self.view_s[0] <= start_s < end_s <= self.view_s[1], "out of view"
        return self.beats.starting_in(*(round(t * self.beats.fs_hz) for t in (start_s, end_s)))

    def mean(self, feature, *span_s):
        values = getattr(self.beats, f"{feature}_mmhg")[self.rows(*span_s)]
        low, high = self.step.scale_mmhg
        assert feature == "pulse" or low < values.min() <= values.max() < high, "off the scale"
        return values.mean()

    def rate(self, *span_s):
        return 60 / self.beats.period_s[self.rows(*span_s)].mean()

    def beat(self, feature, time_s=None):
        return getattr(self.beats, feature)[
            self.rows(self.view_s[0], time_s or self.cursor_s).stop - 1
        ]

    def good(self, *span_s):
        return self.result.verdicts.good[self.rows(*span_s)].mean()

    def headline(self, feature):
        return getattr(self.trend.windows, feature)[self.trend.row_at(self.cursor_s)]

    def headline_pulse(self):
        return round(self.headline("systolic_mmhg")) - round(self.headline("diastolic_mmhg"))

    def co(self, time_s=None, curve="co_l_min"):
        assert "trend" in self.step.beside
        return getattr(self.trend, curve)[self.trend.row_at(time_s or self.cursor_s)]

    def truth(self, time_s=None):
        assert "trend" in self.step.beside
        known = self.scratch.known
        return known.co_l_min[known.time_s.searchsorted(time_s or self.cursor_s)]

    def flush_test(self):
        flush, abp = LineEvent(*self.stage.episode[:3]), self.result.recording.abp
        assert self.step.panel == "flush_test"
        assert self.view_s[0] < flush.end / abp.fs_hz < self.view_s[1] - 1
        return fast_flush_test(flush, abp.read, abp.fs_hz)


def assert_numbers(name, measured):
    """`measured` has each step's numbers in the order of its prose, which rounds them."""
    stated, due = {}, {}
    for number, step in enumerate(staged(name).lesson.steps, 1):
        answers = [words for answer in step.answers for words in answer[:2]]
        prose = " ".join([step.text, *answers, step.right, step.wrong])
        stated[number] = texts = re.findall(r"\d+(?:\.\d+)?", prose)
        decimals = [len(text.partition(".")[2]) for text in texts]
        values = measured.get(number, [])
        assert len(texts) == len(values), f"step {number} states {texts}"
        due[number] = [f"{value:.{n}f}" for value, n in zip(values, decimals, strict=True)]
    assert stated == due


def test_every_bundled_lesson_has_its_claims_checked_here():
    for name in bundled_lessons():
        assert f"test_{name.replace('-', '_')}" in globals()


def test_reading_a_beat():
    beat, close, last = (Scene("reading-a-beat", number) for number in (1, 2, 5))
    systolic, diastolic = beat.beat("systolic_mmhg"), beat.beat("diastolic_mmhg")
    pulse, systole_s = systolic - diastolic, close.beat("systole_s", beat.cursor_s)
    measured = {
        1: [diastolic, systolic],
        2: [systole_s],
        3: [pulse],
        4: [pulse / (systolic + diastolic)],
        5: [last.co(), last.truth()],
    }
    assert_numbers("reading-a-beat", measured)
    assert close.step.task.is_hit(beat.beat("onset") / beat.beats.fs_hz + systole_s)
    assert "ecg" in beat.step.beside
    assert np.ptp(last.beats.pulse_mmhg[last.rows()]) > 3
    assert last.result.settings.window_s == 60


def test_why_quality_matters():
    flat, shaken, gated, gap = (Scene("why-quality-matters", number) for number in (2, 3, 4, 5))
    measured = {2: [flat.co(), flat.truth()], 3: [shaken.co(), shaken.truth()], 4: [0.2]}
    assert_numbers("why-quality-matters", measured)
    assert abs(gated.co() - gated.truth()) < 0.2
    assert flat.result.verdicts.good.all()
    assert np.ptp(flat.scratch.known.co_l_min) < 0.3
    assert np.isnan(Scene("why-quality-matters", 2, solved=True).co())
    assert shaken.mean("systolic", 1680, 1705) > shaken.mean("systolic", 1672, 1679)
    assert shaken.mean("diastolic", 1680, 1705) < shaken.mean("diastolic", 1672, 1679)
    assert gated.good(1681, 1703) < 0.1
    assert gap.good(3100, 3300) == 0
    assert np.isnan(gap.co())
    assert gap.co(curve="ungated_co_l_min") < gap.truth() / 2


def test_damping():
    clear, damped, usual, wide, out = (Scene("damping", number) for number in (1, 2, 4, 5, 6))
    let_in, restored = (Scene("damping", number, solved=True) for number in (6, 7))
    measured = {
        1: [clear.headline_pulse(), clear.headline("mean_mmhg")],
        2: [damped.headline_pulse(), damped.headline("mean_mmhg")],
        6: [let_in.co(), let_in.truth(), 100 * (let_in.co(600) / out.co(600) - 1)],
    }
    assert_numbers("damping", measured)
    assert clear.step.scale_mmhg == damped.step.scale_mmhg
    assert damped.mean("systolic") < clear.mean("systolic") - 10
    assert damped.mean("diastolic") > clear.mean("diastolic") + 10
    assert damped.headline("mean_mmhg") == pytest.approx(clear.headline("mean_mmhg"), abs=2.5)
    assert wide.result.settings.fidelity.sigma == 2 * usual.result.settings.fidelity.sigma
    assert wide.good() > usual.good() + 0.01
    assert np.isnan(out.co())
    assert len(let_in.trend.pairs) - len(out.trend.pairs) == 2
    assert np.isnan(restored.co())
    assert restored.co(600) == pytest.approx(out.co(600))


def test_flush_test():
    scene = Scene("flush-test", 3)
    sound, ringing, cleared = (Scene("flush-test", number).flush_test() for number in (1, 4, 5))
    before, after = (540, 600), (630, 690)
    systolic = [scene.mean("systolic", *span_s) for span_s in (before, after)]
    measured = {
        1: [sound.natural_hz, sound.damping_coefficient],
        3: [*systolic, 100 * (scene.co() / scene.co(600) - 1)],
        4: [ringing.natural_hz, ringing.damping_coefficient],
        5: [cleared.natural_hz],
    }
    assert_numbers("flush-test", measured)
    assert (sound.verdict, ringing.verdict) == ("adequate", "underdamped")
    assert scene.mean("mean", *after) == pytest.approx(scene.mean("mean", *before), abs=2)
    assert scene.truth() == pytest.approx(scene.truth(600), rel=0.02)


def test_calibration():
    first, by_pulse = Scene("calibration", 1), Scene("calibration", 5)
    by_mean, afresh = (Scene("calibration", number, solved=True) for number in (2, 4))
    early_mmhg, late_mmhg = first.headline("mean_mmhg"), by_mean.headline("mean_mmhg")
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
    early, flushed, late = (Scene("bleeding", number) for number in (1, 2, 3))
    vitals = [early.headline_pulse(), early.headline("mean_mmhg"), early.headline("rate_bpm")]
    assert_numbers("bleeding", {1: vitals})
    before, after = (2272, 2279), (2284, 2290)
    assert early.step.scale_mmhg == flushed.step.scale_mmhg
    assert flushed.mean("pulse", *before) < 0.7 * early.mean("pulse")
    assert flushed.mean("pulse", *after) == pytest.approx(flushed.mean("pulse", *before), rel=0.05)
    assert flushed.mean("mean", *before) < 0.8 * early.mean("mean")
    assert late.good() == 1
    assert late.truth() < 0.7 * late.truth(300)
    assert late.co() > 0.95 * late.co(300)


def test_artifact_or_patient():
    name = "artifact-or-patient"
    step, shifted, cuff, back, bleed, pumped = (Scene(name, n) for n in (1, 3, 4, 5, 6, 8))
    level, raised, well, ill = (290, 299.5), (302, 312), (980, 1020), (1200, 1260)
    (move,) = read_scenario("look-alikes").transducer_moves
    measured = {
        1: [step.mean("mean", *level), step.headline("mean_mmhg")],
        2: [move.raised_cm, move.raised_cm * 0.74],
        3: [shifted.co(), shifted.truth()],
        6: [
            *(bleed.mean(each, *span_s) for each in ("mean", "pulse") for span_s in (well, ill)),
            *(bleed.rate(*well), bleed.headline("rate_bpm")),
        ],
        8: [pumped.co(curve="ungated_co_l_min"), pumped.truth()],
    }
    assert_numbers(name, measured)
    assert step.mean("pulse", *raised) == pytest.approx(step.mean("pulse", *level), rel=0.03)
    assert step.rate(*raised) == pytest.approx(step.rate(*level), rel=0.03)
    assert shifted.good(302, 538) > 0.95
    assert np.isnan(Scene(name, 3, solved=True).co())
    assert not cuff.beats.onset[cuff.rows(843, 853)].size
    assert back.mean("pulse", 867, 874) == pytest.approx(back.mean("pulse", 834, 840), rel=0.05)
    assert bleed.good() == 1
    assert pumped.co(bleed.cursor_s) > pumped.co(1000) > 1.3 * pumped.truth(bleed.cursor_s)
    assert np.isnan(pumped.co())
    assert all("ecg" in Scene(name, number).step.beside for number in (4, 7))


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
