"""Ways round blind mode that must stay shut."""

from tests.gui.team import open_worklist
from tests.study.records import pulses, write_record


def undo_title(user):
    user.window.commands.menus["Edit"].aboutToShow.emit()
    return user.window.commands["undo"].text()


def test_a_sighted_edit_is_neither_named_nor_undone_nor_redone(steady):
    for time_s in (2, 5):
        steady.click(time_s)
        steady.press("B")
    steady.press("Ctrl+Z")
    sighted, said = steady.decisions, []
    steady.workspace.status_message.connect(said.append)
    steady.run("blind")
    assert undo_title(steady) == "Undo"
    for key in ("Ctrl+Z", "Ctrl+Y"):
        steady.press(key)
        assert steady.decisions == sighted
    assert "Turn blind mode off to redo" in said[-1]

    steady.click(8)
    steady.press("U")
    assert undo_title(steady) == "Undo: Mark 1 beat uncertain"
    steady.press("Ctrl+Z", "Ctrl+Z")
    assert steady.decisions == sighted
    steady.run("blind")
    steady.press("Ctrl+Z")
    assert not steady.decisions.verdicts


def test_nothing_is_exported_from_a_blind_worklist_or_review(drive, tmp_path):
    write_record(tmp_path, "r", pulses(20))
    user, warnings = drive(), []
    user.workspace.warned.connect(warnings.append)
    panel = open_worklist(user, tmp_path)
    panel.blind.click()
    user.run("export-labels")
    assert "Untick Open blind" in warnings.pop()
    user.run("next-record")
    user.settle()
    user.run("export-labels")
    assert "Turn off Study > Blind mode" in warnings.pop()
    user.run("blind")
    user.run("export-labels")
    assert user.dialog.windowTitle() == "Export"
    user.dialog.reject()


def test_the_pressure_takes_the_room_of_the_trends_and_gives_it_back(steady):
    panes = steady.window.panes
    height, room = panes.pressure.height(), panes.trend.height()
    steady.run("blind")
    steady.settle()
    assert not panes.trend.isVisible() and panes.overview.isVisible()
    assert panes.pressure.height() > height + 0.7 * room
    steady.run("blind")
    steady.settle()
    assert (panes.pressure.height(), panes.trend.height()) == (height, room)
