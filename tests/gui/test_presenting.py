"""Playback, presentation mode, calipers and saving a figure, by keys and mouse."""

import pytest

from coviewer.gui.features.presenting import playback


def test_playback_keeps_to_the_clock_however_few_frames_are_drawn(steady, monkeypatch):
    clock_s, viewport = [0.0], steady.workspace.viewport
    monkeypatch.setattr(playback, "monotonic", lambda: clock_s[0])

    def start_after(seconds):
        clock_s[0] += seconds
        steady.qtbot.wait(40)
        return viewport.start_s

    steady.press("Space")
    assert start_after(3) == 3
    steady.press("F", "F")
    assert start_after(2) == 13
    steady.press("Space")
    assert start_after(50) == 13
    steady.press("Space")
    assert start_after(1) == 18
    assert start_after(1000) == viewport.duration_s - viewport.span_s
    assert not steady.window.presenter.playback.is_playing
    steady.press("Space")
    assert start_after(1) == 5
    steady.press("Esc")
    assert start_after(1) == 5


def test_presentation_mode_enlarges_says_simulated_and_restores(steady):
    window, workspace = steady.window, steady.workspace
    sheet = window.styleSheet()
    steady.press("F5")
    assert workspace.look.magnification > 1.5
    assert window.isFullScreen()
    assert not (window.sidebar.isVisible() or window.menuBar().isVisible())
    headline = window.presenter.presentation.headline
    assert headline.isVisible()
    assert headline.badges == ["Simulated"]
    steady.press("C", "Esc")
    assert not window.presenter.calipers.is_on
    assert window.isFullScreen()
    steady.press("Esc")
    assert (workspace.look.magnification, window.styleSheet()) == (1, sheet)
    assert window.sidebar.isVisible()
    assert not (window.isFullScreen() or headline.isVisible())


def test_calipers_measure_by_mouse_and_by_keys_and_edit_nothing(steady):
    steady.look_at(100)
    calipers, abp = steady.window.presenter.calipers, steady.workspace.state.recording.abp
    before = steady.decisions
    steady.press("C")
    steady.drag(101, 102.5)
    assert calipers.legs_s == pytest.approx([101, 102.5], abs=0.02)
    steady.drag(102.5, 103)
    first, second = calipers.legs
    assert calipers.legs_s == pytest.approx([101, 103], abs=0.02)
    change = abp.read(second, second + 1)[0] - abp.read(first, first + 1)[0]
    assert f"{(second - first) / abp.fs_hz:.3f} s" in calipers.reading
    assert f"({change:+.1f})".replace("-", "−") in calipers.reading

    steady.press(".")
    row, beats = steady.workspace.beat_row, steady.result.beats
    steady.press("C", "C")
    assert f"{beats.rate_bpm[row]:.1f}/min" in calipers.reading
    steady.press(".", ".", ".")
    assert f"3 beats at {60 / beats.period_s[row : row + 3].mean():.1f}/min" in calipers.reading

    steady.press("Esc")
    steady.drag(101, 103)
    assert steady.workspace.selection.span_s
    assert steady.decisions is before


def test_the_view_is_saved_as_a_figure_and_a_wrong_suffix_is_explained(steady, tmp_path):
    steady.look_at(100)
    for name in ("view.svg", "view.docx"):
        steady.press("Ctrl+P")
        steady.give_file(tmp_path / name)
        steady.settle()
    assert "0:01:40 to 0:01:50" in (tmp_path / "view.svg").read_text("utf-8")
    assert ".pdf, .svg or .png" in steady.window.warning.message.text()
    steady.workspace.state.set_blind(True)
    assert not steady.window.commands["figure-trend"].isEnabled()


def test_calipers_open_on_a_beat_if_the_selected_episode_runs_out_of_view(steady):
    steady.look_at(100, 100)
    steady.drag(110, 190)
    steady.press("2")
    steady.look_at(185)
    assert steady.workspace.selection.episode
    steady.press("C")
    assert all(map(steady.workspace.viewport.shows, steady.window.presenter.calipers.legs_s))


def test_a_presentation_drops_the_hint_and_says_why_it_has_no_output(steady):
    steady.window.hint.tell("A tip for the one at the keyboard")
    steady.press("F5")
    headline = steady.window.presenter.presentation.headline
    steady.workspace.status_message.emit("")
    assert not steady.window.hint.isVisible()
    assert headline.aside == ""
    steady.press("W", "Ctrl+A", "B")
    steady.workspace.status_message.emit("")
    assert "beats good" in headline.aside
