import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from coviewer.gui.features.references.cuff_list import CuffList
from coviewer.recording import CuffReading
from coviewer.review import editing
from coviewer.review.decisions import Reference


@pytest.fixture
def table(steady):
    steady.window.references.come_forward()
    return steady.window.references.table


def enter(user, text, key="Return"):
    user.type(text)
    user.press(key)
    user.qtbot.wait(5)


def test_a_mistyped_value_stays_open_and_its_correction_marks_no_episode(steady):
    steady.click(4.0)
    steady.press("T")
    for mistake in ("51", "abc"):
        enter(steady, mistake)
        assert mistake in steady.window.warning.message.text()
    enter(steady, "5.1")
    assert steady.decisions.references[0].co_l_min == 5.1
    assert not steady.decisions.episodes
    assert not steady.window.warning.isVisible()
    assert steady.focused is steady.window.panes.pressure


def test_the_cell_is_in_sight_and_waits_while_another_window_is_in_front(steady, qtbot):
    table = steady.window.references.table
    many = [Reference(10.0 * n, 5.0) for n in range(1, 30)]
    steady.workspace.edit("Load", lambda: editing.add_references(steady.decisions, many))
    steady.press("T")
    assert table.viewport().rect().contains(table.visualRect(table.currentIndex()).center())
    steady.type("4")
    qtbot.addWidget(chart := QWidget())
    chart.show()
    chart.activateWindow()
    qtbot.waitUntil(chart.isActiveWindow)
    chart.close()
    steady.reactivate()
    enter(steady, ".2")
    assert steady.decisions.references[0] == (5, 4.2, True)
    steady.settle()
    assert table.rowAt(0) == 0


def test_one_click_starts_a_new_row_and_a_changed_time_keeps_its_highlight(steady, table):
    before = steady.decisions.references
    steady.click_cell(table, len(before), 2)
    enter(steady, "9:00:00")
    assert steady.window.warning.isVisible()
    enter(steady, "7")
    enter(steady, "4,5")
    assert steady.decisions.references == ((7, 4.5, True), *before)
    steady.click_cell(table, 0, 0, double=True)
    enter(steady, "5:58", "Tab")
    assert table.current_row == (358, 4.5, True)
    steady.press("Del")
    assert steady.decisions.references == before


def test_delete_means_the_episode_once_one_is_selected(steady, table):
    steady.drag(2.0, 4.0)
    steady.press("3", "Esc")
    before = steady.decisions.references
    steady.click_cell(table, 0, 2)
    steady.press("Shift+E", "Del")
    assert steady.decisions.references == before
    assert not steady.decisions.episodes


def test_space_switches_a_reference_off_from_any_column(steady, table):
    table.setFocus(Qt.FocusReason.TabFocusReason)
    steady.press("Right", "Space")
    assert not steady.decisions.references[0].enabled


def test_cuff_readings_are_loaded_listed_drawn_and_removed(steady, tmp_path, qtbot):
    cuffs, trend = steady.window.findChild(CuffList), steady.window.panes.trend
    lists = cuffs.shell.sidebar.lists
    assert not lists.isTabVisible(lists.indexOf(cuffs))
    plain = trend.grab().toImage()
    (tmp_path / "cuff.csv").write_text("time_s,NIBP\n120,122/67 (89)\n300,90/40 (60)\n")
    steady.run("load-cuffs")
    steady.give_file(tmp_path / "cuff.csv")
    qtbot.waitUntil(lambda: [row.disagrees for row in cuffs.table.rows] == [False, True])
    assert "level-shift" in steady.result.episodes.kind
    assert trend.grab().toImage() != plain
    steady.click_cell(cuffs.table, 1)
    assert steady.workspace.viewport.shows(300)
    steady.press("Delete")
    assert [cuff.time_s for cuff in steady.decisions.cuffs] == [120]
    assert "level-shift" not in steady.result.episodes.kind


def test_the_pressure_trend_draws_a_cuff_reading_and_widens_its_scale_to_it(steady):
    steady.choose_in_menu("Other trends", "Pressure")
    steady.settle()
    pane = steady.window.panels.show("haemodynamics").trends.panes["Pressure"]
    assert pane.value_range()[1] < 210
    decisions = editing.add_cuffs(steady.decisions, [CuffReading(300, 210, 110, 140)])
    steady.workspace.edit("Add cuff reading", lambda: decisions)
    steady.settle()
    assert pane.value_range()[1] > 210
    frame, picture = pane.frame, pane.viewport().grab().toImage()
    column = [picture.pixelColor(x, round(frame.y(180))).name() for x in range(picture.width())]
    assert steady.workspace.theme.reference.lower() in column
