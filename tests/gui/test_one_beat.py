"""The panel that works an estimator's formula out on one beat."""

import numpy as np
import pytest
from PySide6.QtWidgets import QLabel

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.estimators.registry import Estimator
from coviewer.gui.features.presenting.beat_arithmetic import work_out
from coviewer.review.open_review import open_state
from tests.gui.conftest import simulated, simulated_state

OF_ONE_BEAT = [name for name, each in ESTIMATORS.items() if not each.of_window]


def words(panel):
    texts = [each.text() for each in panel.findChildren(QLabel) if each.isVisible()]
    return "\n".join(texts).replace("\N{NO-BREAK SPACE}", " ")


@pytest.fixture(scope="module")
def state():
    return simulated_state()


@pytest.mark.parametrize("name", OF_ONE_BEAT)
def test_the_beats_of_a_window_average_to_the_trend(state, name):
    trend = state.what_if(estimator=name).trend
    point = trend.row_at(200)
    rows = np.flatnonzero(trend.judged.good)
    rows = [row for row in rows if 140 <= trend.judged.beats.onset_s[row] < 199]
    outputs = [work_out(trend, row).co_l_min for row in rows]
    assert np.mean(outputs) == pytest.approx(trend.co_l_min[point], rel=0.01)


def test_a_new_estimator_is_explained_from_its_formula_alone(state, monkeypatch):
    new = Estimator(
        "steep",
        "Steep",
        "",
        of_beats=lambda beats: beats.steepest_rise_mmhg_s * beats.peak_s,
        formula="{steepest_rise_mmhg_s} × {peak_s}",
    )
    monkeypatch.setitem(ESTIMATORS, "steep", new)
    result = state.what_if(estimator="steep")
    names, numbers, _ = work_out(result.trend, 50).steps[0].lines
    assert names == "steepest rise × peak"
    assert f"{result.beats.steepest_rise_mmhg_s[50]:.0f}\N{NO-BREAK SPACE}mmHg/s" in numbers


def test_the_panel_follows_the_selected_beat_and_the_estimator(steady):
    steady.look_at(100)
    panel = steady.window.panels.show("one_beat")
    steady.click(102)
    steady.click_button("›", panel)
    steady.press("B")
    steady.settle()
    beats, row = steady.result.beats, steady.workspace.beat_row
    high, low = beats.systolic_mmhg[row], beats.diastolic_mmhg[row]
    output = (high - low) / (high + low) * beats.rate_bpm[row] * steady.result.trend.factor_at(0)
    assert f"= {high - low:.1f} mmHg / ({high:.1f} mmHg + {low:.1f} mmHg)" in words(panel)
    assert f"= {output:.2f} L/min" in words(panel)
    assert "leaves this beat out" in words(panel)

    pictures = []
    for name in ("kouchoukos", "diastolic-decay", "ac-power", "map", "parlikar"):
        steady.workspace.configure("Estimator", estimator=name)
        steady.settle()
        pictures.append(bytes(panel.drawing.grab().toImage().constBits()))
    assert len(set(pictures)) == len(pictures)
    assert "one beat has no value of its own" in words(panel)
    assert "L/min from the window" in words(panel)

    steady.workspace.state.set_blind(True)
    steady.settle()
    assert "L/min" not in words(panel)
    assert "leaves this beat out" not in words(panel)
    steady.run("close")
    steady.settle()
    assert words(panel).startswith("Open a recording")


def test_with_no_reference_a_beat_gets_no_litres_a_minute(drive):
    user = drive(open_state(simulated("steady", 0.1).recording, None, "A"))
    panel = user.window.panels.show("one_beat")
    for name in ("herd", "combined"):
        user.workspace.configure("Estimator", estimator=name)
        user.settle()
        assert panel.outcome.text().startswith("Uncalibrated")
        assert "L/min from" not in words(panel)
