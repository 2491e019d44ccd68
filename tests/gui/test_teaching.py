import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from coviewer.cli import main
from coviewer.gui.features.line.search_card import SearchCard
from coviewer.gui.panes.axes import value_ticks
from coviewer.gui.panes.bands import episode_tabs
from coviewer.teaching import scratch
from coviewer.teaching.lesson import LESSON_PANELS, bundled_lessons, read_lesson
from coviewer.teaching.tasks import Choose, Click, Gate
from tests.gui.conftest import simulated, simulated_state


@pytest.fixture(autouse=True)
def simulate_each_scenario_once(monkeypatch):
    monkeypatch.setattr(scratch, "simulate", lambda name, progress: simulated(name))


def strip_of(user):
    return user.window.school.room.strip


def said(user):
    return strip_of(user).verdict.text(), strip_of(user).reply.text()


def take(user, name):
    user.choose_in_menu("Lesson", read_lesson(name).title)
    user.settle()


def press_button(user, text):
    user.click_button(text, strip_of(user))
    user.settle()


def attempt(user, step, *, rightly):
    """Do what the step asks, or something else, as a learner would. Returns the due reply."""
    task, view = step.task, user.workspace.viewport
    if step.answers:
        answer = next(each for each in step.answers if each.is_right == rightly)
        user.click_button(answer.text, strip_of(user))
        return answer.reply
    if isinstance(task, Click):
        user.click(task.middle_s if rightly else view.start_s + 0.1 * view.span_s)
    elif isinstance(task, Choose):
        other = {"estimator": "herd", "calibration": "mean"}[task.setting]
        user.choose(user.window.toolbar.methods[task.setting], task.value if rightly else other)
    elif isinstance(task, Gate) and not rightly:
        user.drag(view.start_s + 0.01 * view.span_s, view.start_s + 0.05 * view.span_s)
        user.press("B")
    elif step.episode:
        user.press("Ctrl+Z")
        assert said(user)[0] == ""
        user.click(user.tab_point(step.cursor_s))
        user.press("Del" if task.counts else "Return")
    else:
        user.press("Ctrl+Z")
        user.drag(task.start_s + 2, task.end_s + 2)
        user.press("B")
    return step.right if rightly else step.wrong


@pytest.mark.parametrize("name", bundled_lessons())
def test_a_lesson_is_played_to_its_end_and_tells_wrong_from_right(drive, name):
    user, steps = drive(), read_lesson(name).steps
    take(user, name)
    for step in steps:
        assert strip_of(user).text.text() == step.text
        assert user.window.panels.shown == [step.panel] * bool(step.panel and not step.conceals)
        if step.view_s:
            assert user.workspace.viewport.start_s == step.view_s[0]
        if step.task or step.answers:
            assert said(user)[0] == ""
            wrong = attempt(user, step, rightly=False)
            assert said(user) == ("✗ Not yet", wrong)
            start_s = user.workspace.viewport.start_s
            right = attempt(user, step, rightly=True)
            assert user.workspace.viewport.start_s == start_s
            assert said(user) == ("✓ Right", right)
            assert wrong != right
        press_button(user, "Finish" if step is steps[-1] else "Next")
    assert user.workspace.document is None
    assert not strip_of(user).isVisible()
    assert user.window.panels.show("lessons").ticks[name].isVisible()


def labelled_values(pane):
    frame, size = pane.frame, pane.workspace.look.magnification
    _, values = value_ticks(frame.low, frame.high, frame.height, size)
    return [value for value in values if 7 * size <= frame.y(value) <= frame.height - 7 * size]


def assert_readable(user, step, *, is_concealed):
    window, panes = user.window, user.window.panes
    assert (window.width(), window.height()) == (1280, 720)
    assert panes.pressure.height() >= 720 / 4
    assert panes.trend.isVisible() == ("trend" in step.beside)
    for pane in filter(QWidget.isVisible, (panes.pressure, panes.trend)):
        assert len(labelled_values(pane)) >= 2
    for words in filter(QWidget.isVisible, (strip_of(user).text, strip_of(user).reply)):
        assert words.heightForWidth(words.width()) <= words.height()
    assert window.panels.shown == [step.panel] * bool(step.panel and not is_concealed)
    assert window.toolbar.isVisible() == isinstance(step.task, Choose)
    if is_concealed:
        assert not episode_tabs(user.workspace, panes.pressure.frame)
    elif step.episode == "damping" and not step.task:
        assert window.findChild(SearchCard).found, "The bands are drawn."


@pytest.mark.parametrize("name", bundled_lessons())
def test_a_clicker_plays_a_lesson_to_its_end_on_a_small_projector(drive, name):
    user, steps = drive(), read_lesson(name).steps
    take(user, name)
    user.press("F5")
    user.window.resize(1280, 720)
    for step, following in zip(steps, [*steps[1:], steps[0]], strict=True):
        user.settle()
        assert strip_of(user).text.text() == step.text
        assert_readable(user, step, is_concealed=step.conceals)
        if step.task or step.answers:
            user.press("PgDown")
            user.settle()
            assert said(user)[0] == "Answer"
            asks_on = following.conceals and not following.view_s
            assert_readable(user, step, is_concealed=step.conceals and asks_on)
        user.press("PgDown")
    user.press("PgUp")
    assert strip_of(user).text.text() == steps[-2].text


def test_a_lesson_gives_back_the_keys_the_scale_and_the_panes(steady):
    panes, look = steady.window.panes, steady.workspace.look
    sizes = panes.sizes()
    take(steady, "reading-a-beat")
    steady.press("F5", "PgDown")
    assert steady.workspace.look.is_bare and not panes.trend.isVisible()
    press_button(steady, "Leave")
    assert panes.trend.isVisible() and not steady.window.toolbar.isVisible()
    steady.press("Esc", "PgDown")
    steady.settle()
    assert (steady.workspace.look, steady.workspace.viewport.start_s) == (look, 10)
    assert panes.sizes() == pytest.approx(sizes, abs=2)


def test_the_panels_that_a_lesson_may_name_exist(drive):
    assert {*LESSON_PANELS} <= {panel.name for panel in drive().window.panels.panels.values()}


def test_a_step_finds_the_same_review_whatever_was_skipped_or_tried(drive):
    user = drive()
    take(user, "calibration")
    user.choose(user.window.toolbar.methods["calibration"], "mean")
    user.press("Ctrl+PgDown", "Ctrl+PgDown")
    assert (user.result.settings.estimator, user.result.settings.calibration) == ("map", "first")
    user.press("Ctrl+PgUp")
    assert user.result.settings.estimator == "liljestrand"
    press_button(user, "Show me")
    assert (said(user)[0], user.result.settings.estimator) == ("Answer", "map")


@pytest.mark.parametrize("is_saved", [True, False])
def test_leaving_a_lesson_brings_back_the_review_and_its_labels(drive, tmp_path, is_saved):
    user = drive(simulated_state(path=tmp_path / "mine.h5" if is_saved else None))
    user.look_at(40)
    user.drag(42, 46)
    user.press("B")
    labelled = user.decisions
    take(user, "bleeding")
    assert user.workspace.state.store is None
    user.click(2275)
    user.press("B")
    take(user, "calibration")
    press_button(user, "Leave")
    assert (user.decisions, user.workspace.viewport.start_s) == (labelled, 40)
    user.drag(42, 46)
    user.press("G")
    assert user.decisions.verdicts[0].verdict == "good"


def test_a_bad_lesson_file_leaves_the_open_review_alone(steady, tmp_path):
    (tmp_path / "a.toml").write_text('scenario = "steady"\n[[step]]\ntxet = "<b>"')
    state = steady.workspace.state
    steady.run("open-lesson")
    steady.give_file(tmp_path / "a.toml")
    steady.settle()
    assert "a.toml: step 1: 'txet'" in steady.window.warning.message.text()
    assert steady.workspace.state is state


def test_practice_is_blind_then_scored_and_each_mistake_is_visited(drive):
    user = drive()
    user.choose_in_menu("Practise on a simulated patient", "A clot")
    user.settle()
    assert user.workspace.is_blind
    user.look_at(0, 3600)
    user.drag(1400, 2530)
    user.press("2")
    user.drag(3000, 3100)
    user.press("B")
    take(user, "bleeding")
    press_button(user, "Leave")
    press_button(user, "Mark my work")
    assert not user.workspace.is_blind
    assert "found 2 of 3 faults" in strip_of(user).text.text()
    press_button(user, "Next mistake")
    assert said(user)[0].endswith("missed")
    assert user.workspace.selection.span_s == (510, 512)
    assert user.workspace.viewport.shows(510)
    user.press("Ctrl+PgUp")
    assert said(user)[0].endswith("false alarm")
    assert user.workspace.viewport.shows(3050)


def test_a_simulated_patient_has_its_true_output_on_the_trend(drive):
    user = drive()
    user.choose_in_menu("Simulated patient", "Bleeding")
    user.settle()
    trend, known = user.window.panes.trend, user.window.school.room.activity.scratch.known
    point = user.point(2150, known.co_l_min[215], trend)
    image = trend.grab().toImage()
    colours = [image.pixelColor(point.x(), point.y() + down) for down in (-1, 0, 1)]
    assert max(colour.red() - colour.blue() for colour in colours) > 50


def test_a_fault_is_laid_over_a_copy_of_a_real_recording(real):
    original, beats = real.workspace.state, real.result.beats
    real.look_at(100, 100)
    real.drag(120, 180)
    real.run("lay-fault")
    real.click_button("Lay it")
    real.settle()
    assert real.workspace.state.recording.simulated
    assert real.workspace.state.store is None
    span, faulty = (round(130 * beats.fs_hz), round(170 * beats.fs_hz)), real.result.beats
    was, now = (each.pulse_mmhg[each.starting_in(*span)].mean() for each in (beats, faulty))
    assert now < 0.6 * was
    press_button(real, "Leave")
    assert real.workspace.state is original


def test_the_sandbox_runs_and_answers_its_controls(drive, qtbot):
    user = drive()
    # Paused before its first frame, or the figures would depend on the computer's speed.
    user.window.commands.run("sandbox")
    box = user.window.school.sandbox
    user.click_button("Pause", box)

    def after(seconds):
        qtbot.waitUntil(lambda: not box.tasks.running)
        box.advance(seconds)
        qtbot.waitUntil(lambda: not box.tasks.running)
        return box.reading

    start = after(2)
    assert start.co_l_min == pytest.approx(start.true_co_l_min, rel=0.05)
    user.choose(box.estimator, "map")
    for _ in range(3):
        QTest.keyClick(box.dials["resistance_dyn_s_cm5"].slider, Qt.Key.Key_PageUp)
    tight = after(30)
    assert tight.co_l_min > 1.3 * tight.true_co_l_min
    user.click_button("Calibrate", box)
    assert after(2).co_l_min == pytest.approx(tight.true_co_l_min, rel=0.05)
    user.click_button("Reset", box)
    user.click_button("Bubble", box)
    assert "never flush" in box.flush_test.text()
    after(20)
    user.click_button("Flush", box)
    after(4)
    # The bubble's is 7.5 Hz. The reading varies a little with where in a beat the flush ends.
    assert "7.4 Hz, damping 0.1" in box.flush_test.text()
    paused = box.reading
    user.click_button("Resume", box)
    qtbot.waitUntil(lambda: box.reading is not paused, timeout=30_000)
    user.window.close()
    stopped_s = box.patient.time_s
    qtbot.wait(50)
    assert box.patient.time_s == stopped_s


def test_the_sandbox_presents_with_f5_and_has_a_pump_and_a_cuff(drive, qtbot):
    user = drive()
    user.window.commands.run("sandbox")
    box = user.window.school.sandbox
    user.click_button("Pause", box)
    usual_points = box.pressure.font().pointSizeF()
    QTest.keyClick(box.dials["rate_bpm"].slider, Qt.Key.Key_F5)
    assert box.isFullScreen()
    assert box.pressure.font().pointSizeF() > 1.4 * usual_points
    QTest.keyClick(box, Qt.Key.Key_Escape)
    assert box.isVisible() and not box.isFullScreen()
    assert box.pressure.font().pointSizeF() == usual_points
    user.click_button("Balloon pump", box)
    box.advance(20)
    qtbot.waitUntil(lambda: "balloon pump" in box.remark.text(), timeout=30_000)
    user.click_button("Reset", box)
    assert not box.patient.has_balloon_pump
    user.click_button("Cuff on this arm", box)
    box.advance(13)
    assert np.nanmax(box.pressure.samples) < 45


def test_an_empty_window_offers_a_lesson(drive):
    user = drive()
    user.click_button("Take a lesson")
    user.settle()
    assert strip_of(user).title.text() == "Reading a beat"


def test_the_command_line_draws_a_lesson_or_says_what_is_wrong(drive, tmp_path, capsys):
    picture = tmp_path / "lesson.png"
    assert main(["view", "--lesson", "bleeding", "--screenshot", str(picture)]) == 0
    assert picture.stat().st_size > 20_000
    assert main(["view", "--lesson", "nothing", "--screenshot", str(picture)]) == 2
    assert "There is no lesson 'nothing'" in capsys.readouterr().err
