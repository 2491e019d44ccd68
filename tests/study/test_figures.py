"""Figures for print. Their words are read back from SVG, which keeps text as text."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from coviewer import CoviewerError, from_arrays
from coviewer.recording import open_recording
from coviewer.review.decisions import Decisions, Episode, Event, Reference
from coviewer.review.editing import add_references, with_rows
from coviewer.review.known_output import KnownOutput
from coviewer.review.open_review import open_state
from coviewer.simulation import simulate
from coviewer.study.figures import Subject, save_figure
from coviewer.study.figures.trend import trend_figure
from coviewer.study.figures.waveform import view_figure

ODD_TEXT = r"$5 <b>&</b> $\x"


def subject_of(state):
    return Subject(state.recording, state.decisions, state.result, (100, 110), state.reviewer)


@pytest.fixture(scope="module")
def calibrated():
    state = open_state(simulate("steady", hours=0.1).recording, None, ODD_TEXT)
    references = [Reference(100, 5), Reference(200, 6), Reference(300, 5.2)]
    decisions = add_references(state.decisions, references)
    decisions = with_rows(
        decisions,
        "events",
        add=[Event(round(101 * state.recording.abp.fs_hz), f"{ODD_TEXT}\x01")],
    )
    state.apply("Prepare", with_rows(decisions, "episodes", add=[Episode(0, 500, "flush")]))
    return subject_of(state)


@pytest.fixture
def icu(data):
    return subject_of(open_state(open_recording(data / "mimic/3975656_0015"), None, "A"))


@pytest.fixture
def words(tmp_path):
    def read(name, subject):
        save_figure(name, subject, tmp_path / "figure.svg")
        texts = ElementTree.parse(tmp_path / "figure.svg").iterfind(".//{*}text")
        return "\n".join("".join(each.itertext()) for each in texts)

    return read


@pytest.mark.parametrize("name", ["view", "trend", "bland-altman", "four-quadrant", "summary"])
def test_every_figure_of_a_simulation_says_so_and_keeps_text_as_text(words, calibrated, name):
    text = words(name, calibrated)
    assert "SIMULATED DATA" in text
    assert (ODD_TEXT in text) == (name in ("view", "trend", "summary"))


def test_the_limits_of_agreement_are_those_of_the_held_out_pairs(words, calibrated):
    pairs = calibrated.result.trend.pairs
    differences = pairs.held_out_l_min - pairs.reference_l_min
    upper = differences.mean() + 1.96 * differences.std(ddof=1)
    text = words("bland-altman", calibrated)
    assert f"{upper:+.2f}" in text
    assert "3 pairs, held out" in text


def test_an_uncalibrated_patient_gets_neither_litres_nor_agreement(words, icu):
    text = words("trend", icu)
    assert "% change from its median" in text
    assert "L/min" not in text
    assert "SIMULATED" not in text
    with pytest.raises(CoviewerError, match="two references"):
        words("four-quadrant", icu)


def test_blind_figures_hold_nothing_of_the_algorithms(words, icu):
    seen = replace(icu, span_s=(0, 60))
    assert "proposed" in words("view", seen)
    blind = replace(seen, is_blind=True)
    text = words("view", blind) + words("summary", blind)
    for leak in ("proposed", "Flush", "Zeroing", "Rejected", "count", "median", "L/min"):
        assert leak not in text
    with pytest.raises(CoviewerError, match="blind"):
        words("trend", blind)


@pytest.mark.parametrize(("suffix", "start"), [("pdf", b"%PDF"), ("PNG", b"\x89PNG")])
def test_a_day_in_view_is_a_small_file(tmp_path, suffix, start):
    beat = 90 + 25 * np.sin(np.linspace(0, 2 * np.pi, 100, dtype=np.float32))
    day = from_arrays(np.tile(beat, 86400), fs_hz=100)
    save_figure("view", Subject(day, Decisions(), None, (0, 86400)), tmp_path / f"day.{suffix}")
    content = (tmp_path / f"day.{suffix}").read_bytes()
    assert content.startswith(start)
    assert len(content) < 300_000


def test_a_recording_with_no_beats_still_has_a_summary(words):
    flat = subject_of(open_state(from_arrays(np.full(125 * 200, 20.0), fs_hz=125), None, "A"))
    assert "No beats were found" in words("summary", flat)
    with pytest.raises(CoviewerError, match="no trend"):
        words("trend", flat)


def test_an_episode_inside_another_has_the_colour_of_its_legend():
    state = open_state(simulate("steady", hours=0.1).recording, None, "A")
    fs_hz = round(state.recording.abp.fs_hz)
    episodes = [Episode(0, 120 * fs_hz, "zeroing"), Episode(104 * fs_hz, 106 * fs_hz, "flush")]
    state.apply("Prepare", with_rows(state.decisions, "episodes", add=episodes))
    figure = view_figure(replace(subject_of(state), scale_mmhg=(0, 300)))
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    (axes,) = figure.axes
    x, y = axes.transAxes.transform((0.5, 0.8)).astype(int)
    (flush,) = [each for each in axes.collections if "Flush" in each.get_label()]
    drawn = np.asarray(canvas.buffer_rgba())[-y, x]
    assert drawn == pytest.approx(255 * flush.get_facecolor()[0], abs=1)


def test_the_trend_has_the_true_output_and_sets_unused_references_apart(calibrated, words):
    assert "not used" not in words("trend", calibrated)
    state = open_state(calibrated.recording, None)
    decisions = add_references(state.decisions, [Reference(100, 5), Reference(300, 7)])
    fs_hz = calibrated.recording.abp.fs_hz
    flush = Episode(round(220 * fs_hz), round(310 * fs_hz), "flush")
    state.apply("Prepare", with_rows(decisions, "episodes", add=[flush]))
    truth = KnownOutput("true CO", np.array([0.0, 360.0]), np.array([5.0, 5.5]))
    (axes,) = trend_figure(replace(subject_of(state), known_output=truth)).axes
    drawn = {line.get_label(): line.get_ydata().tolist() for line in axes.lines}
    assert (drawn["True CO"], drawn["Reference, not used"]) == ([5, 5.5], [7])
    assert list(axes.containers[0].lines[0].get_ydata()) == [5]
