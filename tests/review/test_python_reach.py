"""What the window's panels show can be had from Python."""

from xml.etree import ElementTree

import pytest
from pytest import approx

import coviewer
from coviewer.analysis.line.flush_test import fast_flush_test
from coviewer.analysis.line.line_event import LineEvent


def test_haemodynamics_follow_from_the_output_and_the_patient(review):
    assert review.haemodynamics.stroke_volume_ml.isna().all()
    review.add_reference(120, 5.0)
    review.configure(height_cm=180, weight_kg=80)
    table, trend = review.haemodynamics.set_index("time_s"), review.trend.set_index("time_s")
    assert list(table.index) == [60, 120, 180, 240, 300]
    assert table.stroke_volume_ml[120] == approx(5000 / 75, rel=0.01)
    assert table.resistance_dyn_s_cm5[120] == approx(80 * trend.mean_mmhg[120] / 5)
    assert table.cardiac_index_l_min_m2[120] == approx(5 / 2, rel=0.01)
    assert 5 < table.pulse_pressure_variation_percent[120] < 15


def test_the_indices_are_there_whatever_the_settings_and_change_nothing(review):
    before, indices = review.beats, review.quality_indices
    assert review.beats.equals(before)
    assert not review.undo()
    review.configure(preset="chen2009", detector="default")
    assert list(indices.abpsqi) == list(review.beats.abpsqi)
    assert list(indices.onset_s) == list(before.onset_s)


def test_each_flush_is_tested(review, recording):
    (row,) = review.flush_tests.itertuples()
    flush = LineEvent(round(125 * row.start_s), round(125 * row.end_s), "flush")
    test = fast_flush_test(flush, recording.abp.read, 125)
    assert (row.end_s, row.verdict, row.reason) == (approx(203, abs=1), test.verdict, test.reason)
    review.remove_episode("flush", 201)
    assert review.flush_tests.empty


def test_doses_are_added_loaded_and_checked(review, tmp_path):
    (tmp_path / "doses.csv").write_text("time_s,drug,dose,unit\n90,dobutamine,5,mg/h\n")
    review.load_doses(tmp_path / "doses.csv")
    review.add_dose(30, "dobutamine", 2.5, "mg/h")
    assert review.doses.values.tolist() == [
        [30, "dobutamine", 2.5, "mg/h"],
        [90, "dobutamine", 5, "mg/h"],
    ]
    for wrong in ((400, "a", 1), (1, "", 1), (1, "a", -1), (1, "a", "much")):
        with pytest.raises(coviewer.CoviewerError):
            review.add_dose(*wrong)


def test_a_span_and_the_trend_are_figures_with_their_events(review):
    review.add_event(105, "$5 bolus$")
    span, trend = coviewer.plot_span(review, 100, 110), coviewer.plot_trend(review)
    assert (span.axes[0].get_xlim(), trend.axes[0].get_xlim()) == ((100, 110), (0, 300))
    for figure in (span, trend):
        assert "▼ $5 bolus$" in [text.get_text() for text in figure.axes[0].texts]
    assert trend._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(coviewer.CoviewerError, match="no channel 'II'"):
        coviewer.plot_span(review, 100, 110, "II")
    with pytest.raises(coviewer.CoviewerError, match="no review"):
        coviewer.plot_trend("mine.h5")


def test_a_notebook_shows_the_counts_and_the_periods_as_text(review):
    review.add_period("<b>rest</b>", 0, 60)
    page = ElementTree.fromstring(review._repr_html_().replace("<br>", " "))
    assert f"{len(review.beats)} beats" in "".join(page.itertext())
    name, _, mean, *_ = (cell.text for cell in page.findall(".//tr")[-1])
    assert (name, mean) == ("<b>rest</b>", f"{review.periods.mean_mmhg[1]:.0f}")
    assert len(page.findall(".//path")) == 3
