from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QSpinBox

from coviewer.gui.shell.commands import Command
from coviewer.review.open_review import open_state
from tests.gui.conftest import simulated
from tests.gui.driver import LEFT


def view(user):
    return user.workspace.viewport.start_s, user.workspace.viewport.span_s


def test_the_contract_keys_scroll_and_zoom(steady):
    for key, expected in [
        ("Right", (2.5, 10)),
        ("Shift+Right", (12.5, 10)),
        ("PgDown", (22.5, 10)),
        ("Left", (20, 10)),
        ("Up", (22.5, 5)),
        ("Down", (20, 10)),
        ("PgUp", (10, 10)),
        ("End", (350, 10)),
        ("Right", (350, 10)),
        ("Shift+Left", (340, 10)),
        ("Home", (0, 10)),
    ]:
        steady.press(key)
        assert view(steady) == expected, key
    steady.press(*["Up"] * 6)
    assert view(steady)[1] == 1
    steady.press(*["Down"] * 12)
    assert view(steady) == (0, 360)


def test_going_away_and_back_draws_the_same_picture(steady):
    steady.look_at(100)
    before = steady.window.panes.grab().toImage()
    steady.press("Down", "Down", "PgDown")
    assert steady.window.panes.grab().toImage() != before
    steady.press("PgUp", "Up", "Up")
    assert steady.window.panes.grab().toImage() == before


def test_the_wheel_scrolls_and_with_control_zooms_about_the_pointer(steady):
    pane = steady.window.panes.pressure
    steady.look_at(100)
    point = QPointF(steady.point(102))
    for keys, notches in ((Qt.KeyboardModifier.ControlModifier, 2), (Qt.KeyboardModifier(0), -1)):
        turn = QPoint(0, 120 * notches)
        event = QWheelEvent(
            point, point, QPoint(), turn, Qt.MouseButton(0), keys, Qt.ScrollPhase(0), False
        )
        QApplication.sendEvent(pane.viewport(), event)
    assert view(steady) == pytest.approx((102 - 0.2 * 6.4 + 0.64, 6.4), abs=0.01)


def test_dragging_on_the_overview_carries_the_view(steady):
    steady.drag(50.0, 200.0, steady.window.panes.overview)
    assert steady.workspace.viewport.centre_s == pytest.approx(200, abs=0.5)


def test_a_time_outside_the_recording_is_refused_in_the_dialog(steady):
    steady.press("Ctrl+G")
    steady.type("2 h")
    steady.press("Return")
    assert "outside the recording" in steady.dialog.refusal.text()
    steady.press("Esc")
    assert view(steady) == (0, 10)


def test_keys_keep_working_after_a_click_in_a_table_or_a_spin_box(steady):
    window = steady.window
    window.references.come_forward()
    steady.click_cell(window.references.table, 0, 2)
    spin = QSpinBox(window.sidebar.readout, value=5)
    spin.show()
    for widget in (window.references.table, spin):
        QTest.mouseClick(widget, LEFT, pos=QPoint(5, 5))
        widget.setFocus(Qt.FocusReason.MouseFocusReason)
        start_s = view(steady)[0]
        steady.press("Left", ".") if widget is not spin else steady.press("Left")
        assert view(steady)[0] == start_s - 2.5
    steady.press("B")
    assert len(steady.decisions.verdicts) == 1
    steady.press("Ctrl+Z", "7")
    assert not steady.decisions.verdicts
    assert "7" in spin.text()


def test_a_table_reached_with_tab_takes_the_arrow_keys(steady):
    window = steady.window
    window.references.come_forward()
    table = window.references.table
    table.setFocus(Qt.FocusReason.TabFocusReason)
    steady.press("Down")
    assert table.currentIndex().row() == 1
    assert view(steady)[1] == 10
    steady.press("Esc", "Down")
    assert view(steady)[1] == 20


def test_no_key_or_id_serves_two_commands_and_help_lists_them(steady):
    commands = [entry for entry in steady.window.commands.entries if isinstance(entry, Command)]
    keys = [key for command in commands for key in command.keys]
    assert len(keys) == len(set(keys))
    assert len(commands) == len({command.id for command in commands})
    steady.press("?")
    listed = steady.dialog.page.toPlainText()
    titles = [each.title.removesuffix("…") for each in commands if each.keys and each.menu]
    assert [title for title in titles if title not in listed] == []
    page = steady.dialog.page
    assert page.document().size().height() < 2 * page.height()
    steady.press("Esc")


def test_a_recording_that_begins_with_a_gap_opens_at_its_first_signal(drive):
    recording = simulated("steady", 0.1).recording
    abp = recording.abp
    late = replace(abp, stored_spans=((round(100 * abp.fs_hz), abp.sample_count),))
    user = drive(open_state(replace(recording, channels=(late,)), None))
    assert view(user) == (100, 10)


def test_turning_to_another_list_leaves_the_arrow_keys_with_the_waveform(real):
    window = real.window
    window.sidebar.lists.setCurrentWidget(window.episodes)
    real.click_cell(window.episodes.table, 0)
    real.press("N", "Down")
    assert real.workspace.queue.order == "effect"
    assert real.focused is real.window.panes.pressure


def test_alt_and_its_initial_open_a_menu(steady):
    steady.press("Alt+L")
    menu = steady.window.commands.menus["Label"]
    assert menu.isVisible()
    menu.close()
