"""Whatever was done to a review, its result is what its decisions give from scratch."""

import shutil
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from coviewer import open_review
from coviewer.analysis.beats.features import measure_beats
from coviewer.analysis.settings import PRESETS
from coviewer.progress import unreported
from coviewer.review import editing, tables
from coviewer.review.analysed import Analysis, analyse
from coviewer.review.decisions import Choice, Decisions
from coviewer.review.detection import detect
from coviewer.review.queue.answering import decide
from coviewer.review.queue.ranking import review_queue
from coviewer.review.result import compute_result
from coviewer.review.review import state_of
from tests.review.generated import across_seams

RECORDING = across_seams()
PRESSURE = RECORDING.abp.read(0, RECORDING.abp.sample_count)

times = st.one_of(
    *(
        st.integers(10 * first_s, 10 * last_s).map(lambda tenths: tenths / 10)
        for first_s, last_s in [(1795, 1805), (1670, 1845), (1853, 1955), (3595, 3605)]
    )
)
lengths = st.sampled_from([0.5, 4, 30, 200])
changes = st.one_of(
    *(
        st.fixed_dictionaries({name: st.sampled_from(values)})
        for name, values in {
            "preset": list(PRESETS),
            "estimator": ["herd", "combined", "systolic-area", "parlikar", "long-interval"],
            "calibration": ["first", "online", "previous", "mean", "population"],
            "end_systole": ["slope", "sqrt"],
            "window_s": [20, 120],
            "min_abpsqi": [0, 0.9],
            "rate_source": ["fused"],
            "min_pulse_mmhg": [45],
            "count_proposals": [False],
        }.items()
    )
)


@cache
def detection_by(detector):
    decisions = Decisions(choices=(Choice("detector", detector),))
    return detect(RECORDING, decisions, unreported)[0]


def from_scratch(decisions):
    """Every beat is measured in one piece, and nothing is carried over but the detector's work."""
    blank = np.empty(0, np.uint32)
    start = Analysis(
        detection_by(decisions.settings.detector),
        decisions.onset_edits,
        measure_beats(PRESSURE, 125, blank),
        "",
        blank,
    )
    start = replace(start, beats=measure_beats(PRESSURE, 125, start.onsets))
    return compute_result(RECORDING, decisions, analyse(RECORDING, decisions, start)).completed()


def assert_same_result(live, fresh):
    for table in (
        tables.beat_columns,
        tables.episode_columns,
        tables.trend_columns,
        tables.pair_columns,
    ):
        np.testing.assert_equal(table(live), table(fresh))
    np.testing.assert_equal(live.trend.ungated_co_l_min, fresh.trend.ungated_co_l_min)
    assert review_queue(live) == review_queue(fresh)


class Reviewing(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.review = open_review(RECORDING, self.folder / "mine.h5", "A")
        self.past, self.future = [self.state.decisions], []

    @property
    def state(self):
        return state_of(self.review)

    def edited(self):
        if self.state.decisions != self.past[-1]:
            self.past, self.future = [*self.past, self.state.decisions], []

    @initialize(change=changes)
    def start(self, change):
        self.review.add_reference(1820, 5)
        self.edited()
        self.configure(change | {"age": 60, "sex": "male"})

    @rule(change=changes)
    def configure(self, change):
        self.review.configure(**change)
        self.edited()

    @rule(time_s=times, length_s=lengths, verdict=st.sampled_from(["bad", "good", None]))
    def set_quality(self, time_s, length_s, verdict):
        self.review.set_quality(time_s, time_s + length_s, verdict)
        self.edited()

    @rule(time_s=times, length_s=lengths, kind=st.sampled_from(["flush", "damping"]))
    def add_episode(self, time_s, length_s, kind):
        self.review.add_episode(kind, time_s, time_s + length_s)
        self.edited()

    @rule(accept=st.booleans())
    def decide(self, accept):
        result = self.state.current_result
        for item in review_queue(result)[:1]:
            self.state.apply("Decide", decide(result, [(item, accept)]))
        self.edited()

    @rule(time_s=times, co_l_min=st.sampled_from([3.5, 6.0]))
    def add_reference(self, time_s, co_l_min):
        self.review.add_reference(time_s, co_l_min)
        self.edited()

    @rule(time_s=times)
    def insert_onset(self, time_s):
        decisions = editing.insert_onset(self.state.decisions, RECORDING.abp, round(125 * time_s))
        self.state.apply("Insert", decisions)
        self.edited()

    @rule(time_s=times, shift=st.sampled_from([None, -3, 20]))
    def delete_or_move_onset(self, time_s, shift):
        state = self.state
        if onset := editing.onset_near(state.current_result, round(125 * time_s), within_s=0.5):
            moved = editing.move_onset(state.decisions, RECORDING.abp, onset, onset + (shift or 0))
            state.apply("Onset", moved if shift else editing.delete_onset(state.decisions, onset))
        self.edited()

    @rule(time_s=times)
    def mark_end_of_systole(self, time_s):
        result = self.state.current_result
        row = min(result.beats.onset_s.searchsorted(time_s), len(result.beats) - 1)
        allowed = editing.systole_range(result.beats, row)
        self.state.apply("Systole", editing.mark_end_of_systole(result, allowed[len(allowed) // 2]))
        self.edited()

    @rule()
    def undo(self):
        assert self.review.undo() == (len(self.past) > 1)
        if len(self.past) > 1:
            self.future.append(self.past.pop())

    @rule()
    def redo(self):
        assert self.review.redo() == bool(self.future)
        if self.future:
            self.past.append(self.future.pop())

    @rule(save=st.booleans(), reopen=st.booleans())
    def save_or_reopen(self, save, reopen):
        if save:
            self.review.save()
        if reopen:
            self.state.close()
            self.review = open_review(RECORDING, self.folder / "mine.h5")

    @invariant()
    def live_equals_fresh(self):
        assert self.state.decisions == self.past[-1]
        assert_same_result(self.state.result, from_scratch(self.state.decisions))

    def teardown(self):
        self.state.close()
        shutil.rmtree(self.folder)


TestReviewing = Reviewing.TestCase
TestReviewing.settings = settings(max_examples=8, stateful_step_count=14)
