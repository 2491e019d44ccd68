"""What the members of a study do again and again."""

from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from tests.gui.driver import LEFT, PLAIN


def answer(user, text):
    user.press("Ctrl+A")
    user.type(text)
    user.press("Return")
    user.reactivate()
    user.settle()


def sign_in(user, name):
    user.run("reviewer")
    answer(user, name)


def open_worklist(user, source):
    user.run("open-folder" if source.is_dir() else "open-cohort")
    user.give_file(source)
    user.settle()
    return user.window.panels.show("worklist")


def step(user, key="Ctrl+Right"):
    user.press(key)
    user.settle()


def tick(user, table, row):
    cell = table.visualRect(table.model().index(row, 0))
    user.click(QPoint(cell.left() + 12, cell.center().y()), table)
    user.settle()


def click_tiles(user, first, last=None):
    """A click on one tile of the gallery, or a drag to another."""
    grid = user.window.gallery.grid
    start, end = (grid.rect_of(each).center().toPoint() for each in (first, last or first))
    QTest.mousePress(grid, LEFT, PLAIN, start)
    QTest.mouseMove(grid, end)
    QTest.mouseRelease(grid, LEFT, PLAIN, end)


def cells(table):
    model = table.model()
    columns = range(model.columnCount())
    return [[model.index(row, each).data() for each in columns] for row in range(model.rowCount())]
