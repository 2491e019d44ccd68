"""Overlays, the agreement panel, haemodynamic trends, doses and annotation files."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
import wfdb
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtTest import QTest

from coviewer.gui.features.annotations.annotated_onsets import annotated_onsets
from coviewer.progress import unreported
from coviewer.recording import open_recording
from coviewer.review.decisions import Dose
from coviewer.review.open_review import open_state
from tests.gui.conftest import simulated_state
from tests.gui.driver import LEFT


@pytest.fixture
def pressor(drive):
    """An hour in which phenylephrine raises pressure and lowers flow."""
    return drive(simulated_state("vasopressor", hours=None))


def cells(table):
    return [[column.text(row) for column in table.rows_model.columns] for row in table.rows]


def test_an_overlay_is_that_estimators_own_trend_and_follows_edits(steady):
    overlays, state = steady.window.overlays, steady.workspace.state
    for title in ("Herd", "Modelflow", "Long time"):
        steady.choose_in_menu("Overlay on the trend", title)
    steady.settle()
    before = overlays.curves["herd"]
    steady.look_at(0, 200)
    steady.drag(20, 100)
    steady.press("B")
    steady.settle()
    assert not np.array_equal(overlays.curves["herd"], before, equal_nan=True)
    for name in ("herd", "long-interval"):
        np.testing.assert_allclose(
            overlays.curves[name], state.what_if(estimator=name).trend.co_l_min
        )
    assert overlays.legend["modelflow"] == "2 Modelflow: needs the patient's age and sex"

    steady.workspace.edit("Remove references", lambda: replace(steady.decisions, references=()))
    steady.settle()
    assert np.nanmedian(overlays.curves["herd"]) == pytest.approx(0, abs=1e-6)
    state.set_blind(True)
    assert not overlays.curves
    assert not overlays.legend


def test_the_agreement_panel_keeps_honest_errors_apart_and_leads_to_the_waveform(pressor):
    panel = pressor.window.panels.show("agreement")
    pressor.choose_in_menu("Calibration", "The first pair")
    pressor.qtbot.wait(45)
    pressor.settle()
    pairs, plot = pressor.result.trend.pairs, panel.bland_altman
    assert (len(plot.setting.data), len(plot.testing.data)) == (1, 6)
    assert cells(panel.statistics)[0] == ["Pairs", "6", "7"]

    table = {title: rest for title, *rest in cells(panel.estimators)}
    control = pressor.workspace.state.what_if(estimator="map").trend.pairs.held_out.rms_l_min
    error = pairs.held_out.rms_l_min
    assert table["Mean pressure"] == ["6", f"{control:.2f}", "control"]
    assert table["Liljestrand-Zander"] == ["6", f"{error:.2f}", f"−{1 - error / control:.0%}"]
    repeating_the_first = np.sqrt(
        np.mean((pairs.reference_l_min[1:] - pairs.reference_l_min[0]) ** 2)
    )
    assert table["Constant, no waveform"][:2] == ["6", f"{repeating_the_first:.2f}"]
    assert table["Modelflow"] == ["0", "–", "–"]
    tick = QPoint(12, panel.estimators.rowHeight(0) // 2)
    QTest.mouseClick(panel.estimators.viewport(), LEFT, pos=tick)
    assert pressor.window.overlays.names == ["map"]

    for tab, plot in enumerate((panel.bland_altman, panel.four_quadrant)):
        panel.tabs.setCurrentIndex(tab)
        pressor.look_at(0)
        last = plot.testing.points()[-1].pos()
        place = plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(last)))
        QTest.mouseClick(plot.viewport(), LEFT, pos=place)
        assert pressor.workspace.viewport.shows(pairs.time_s[-1])


def test_trends_follow_from_the_output_and_never_pose_as_calibrated(steady):
    panel = steady.window.panels.show("haemodynamics")
    for title in panel.trends.panes:
        steady.click_button(title, panel)
    steady.settle()
    *_, volume, resistance, index, variation = panel.trends.panes.values()
    trend = steady.result.trend
    np.testing.assert_allclose(volume.curve.values * trend.windows.rate_bpm / 1000, trend.co_l_min)
    np.testing.assert_allclose(
        resistance.curve.values, 80 * trend.windows.mean_mmhg / trend.co_l_min
    )
    assert 0 < np.nanmedian(variation.curve.values) < 20
    assert "height and weight" in index.curve.why_none

    steady.workspace.configure("Patient", height_cm=180, weight_kg=80)
    steady.settle()
    np.testing.assert_allclose(index.curve.values, trend.co_l_min / 2.0, rtol=0.01)
    steady.workspace.edit("Remove references", lambda: replace(steady.decisions, references=()))
    steady.settle()
    assert volume.curve.unit == resistance.curve.unit == "% from its median"
    assert not len(index.curve.values)


def test_doses_are_loaded_drawn_and_removed(steady, tmp_path):
    panel = steady.window.panels.show("haemodynamics")
    steady.settle()
    bare = steady.window.panes.trend.grab().toImage()
    path = tmp_path / "doses.csv"
    path.write_text("time_s,drug,dose,unit\n60,<b>dopamine,5,mg/h\n200,<b>dopamine,off,\n")
    steady.click_button("Load…", panel)
    steady.give_file(path)
    steady.settle()
    assert cells(panel.drugs.doses) == [
        ["0:01:00", "<b>dopamine", "5 mg/h"],
        ["0:03:20", "<b>dopamine", "off"],
    ]
    assert steady.window.panes.trend.grab().toImage() != bare
    assert "90 minutes" in panel.drugs.finding.text()
    steady.click_cell(panel.drugs.doses, 0)
    steady.click_button("Remove", panel)
    assert [dose.time_s for dose in steady.decisions.doses] == [200]


def test_resistance_answers_a_change_between_stable_doses(pressor):
    panel = pressor.window.panels.show("haemodynamics")
    doses = Dose(-5400.0, "Neosynephrine", 0.1, "µg"), Dose(840.0, "Neosynephrine", 0.3, "µg")
    pressor.workspace.edit("Doses", lambda: replace(pressor.decisions, doses=doses))
    pressor.settle()
    ((change, dose, answer),) = cells(panel.drugs.changes)
    assert (change, dose, answer[0], answer[-1]) == ("0:14:00 phenylephrine", "+100%", "+", "✓")

    mixed = doses[0], doses[1]._replace(unit="mg")
    pressor.workspace.edit("Doses", lambda: replace(pressor.decisions, doses=mixed))
    pressor.settle()
    assert not panel.drugs.changes.rows
    assert "several units" in panel.drugs.finding.text()


def test_qrs_annotations_are_shown_and_become_onsets_at_the_feet(drive, data):
    user = drive(open_state(open_recording(data / "beats-annotated/mgh002"), None, "A"))
    detected, fs_hz = user.result.analysis.onsets, user.result.beats.fs_hz
    user.choose_in_menu("Annotation files", "Show mgh002.ari")
    user.choose_in_menu("Annotation files", "Take the onsets from mgh002.ari")
    user.settle()
    lane, onsets = user.window.annotations.lane, user.result.analysis.onsets
    marks_s = np.array([mark.time_s for mark in lane.marks if mark.is_beat])
    assert lane.isVisible()
    assert "moved to the foot that follows" in user.window.hint.message.text()
    assert len(onsets) == pytest.approx(len(marks_s), rel=0.01)
    delays_s = onsets / fs_hz - marks_s[marks_s.searchsorted(onsets / fs_hz) - 1]
    assert np.mean((delays_s > 0.08) & (delays_s < 0.3)) > 0.98

    user.click_button("Back to the detector", user.window.hint)
    np.testing.assert_array_equal(user.result.analysis.onsets, detected)
    user.window.show_review(simulated_state())
    assert not lane.isVisible()


def test_annotations_that_mark_the_feet_are_left_where_they_are(data, tmp_path):
    for source in (data / "beats-annotated").glob("mgh002.*"):
        shutil.copyfile(source, tmp_path / source.name)
    result = open_state(open_recording(tmp_path / "mgh002"), None, "A").result
    feet = result.analysis.onsets[::2] + 3
    wfdb.wrann("mgh002", "wabp", feet, ["N"] * len(feet), write_dir=str(tmp_path))
    found = annotated_onsets(tmp_path / "mgh002.wabp", result, unreported)
    np.testing.assert_array_equal(found.samples, feet)
    assert found.delay_s == 0
