import numpy as np
import pytest

from coviewer.analysis.beats.features import measure_beats
from coviewer.analysis.beats.marked_systole import follow_marks
from coviewer.analysis.settings import Settings
from tests.analysis import beat_scores as scores

FS_HZ = 250
PLAIN = [0, 0.1, 0.3, 0.36, 0.42, 1], [80, 120, 92, 90, 96, 80]
OVERSHOOT = [0, 0.05, 0.09, 0.2, 0.36, 0.42, 1], [80, 130, 100, 115, 98, 102, 80]
NO_DIP = [0, 0.1, 0.3, 1], [80, 120, 92, 80]


def train(*shapes):
    """A beat of one second for each shape, and a function that reads their pressure."""
    time_s = np.arange(FS_HZ) / FS_HZ
    pressure = np.concatenate([np.interp(time_s, *shape) for shape in (*shapes, PLAIN)])
    beats = measure_beats(pressure, FS_HZ, FS_HZ * np.arange(len(shapes) + 1))
    return beats, lambda start, stop: pressure[start:stop]


@pytest.mark.parametrize(("shape", "notch_s"), [(PLAIN, 0.36), (OVERSHOOT, 0.36), (NO_DIP, 0.3)])
def test_the_notch_is_the_bottom_of_the_late_dip_or_else_the_bend(shape, notch_s):
    assert train(shape)[0].systole_notch_s[0] == pytest.approx(notch_s, abs=0.005)


def test_a_damped_pulse_with_no_bend_ends_systole_by_the_period():
    beats, _ = train(([0, 0.2, 0.6, 1], [80, 95, 91, 80]))
    assert beats.systole_notch_s[0] == pytest.approx(0.3)


def test_the_default_rule_finds_the_visible_notch_of_icu_patients(data):
    paths = sorted(data.glob("challenge2015/*.hea"))[::3]
    rule = Settings().end_systole
    errors_s = np.concatenate([scores.notch_errors_s(path, every=5)[rule] for path in paths])
    assert len(errors_s) > 500
    assert np.mean(np.abs(errors_s) <= 0.03) >= 0.9


@pytest.mark.parametrize("preset", ["sun2009", "chen2009", "jansen2001"])
def test_the_papers_presets_keep_the_papers_rule(preset):
    assert Settings().changed(preset=preset).end_systole == "sqrt"


def test_a_mark_moves_the_like_beats_nearby_and_no_others():
    small = PLAIN[0], 80 + (np.array(PLAIN[1]) - 80) / 3
    beats, read = train(PLAIN, OVERSHOOT, small, *[PLAIN] * 130)
    marked = follow_marks(beats, [round(0.42 * FS_HZ)], read)
    moved = np.flatnonzero(marked.beats.systole_s != beats.systole_s).tolist()
    assert moved == [*marked.mark_of_row] == [0, *range(3, 120)]
    assert marked.beats.systole_s[moved] == pytest.approx(0.42)
    area_mmhg_s = 2 + 5.2 + 0.66 + 0.78
    assert marked.beats.systolic_area_mmhg_s[moved] == pytest.approx(area_mmhg_s, rel=0.01)


def test_a_beat_follows_the_nearest_mark_and_a_mark_in_no_beat_is_idle():
    beats, read = train(*[PLAIN] * 6)
    marked = follow_marks(beats, [100, 5 * FS_HZ + 50, 6 * FS_HZ + 90], read)
    assert marked.beats.systole_s == pytest.approx([0.4] * 3 + [0.2] * 3)
