"""The patient, derived quantities and drug doses."""

from functools import cache, partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu, QWidget

from coviewer.gui.features.haemodynamics import commands
from coviewer.gui.features.haemodynamics.dose_marks import paint_doses
from coviewer.gui.shell.commands import Section
from coviewer.gui.shell.shell import Shell

if TYPE_CHECKING:
    from coviewer.gui.features.haemodynamics.trends import Trends


def install(shell: Shell) -> None:
    @cache
    def trends() -> "Trends":
        from coviewer.gui.features.haemodynamics.trends import Trends

        return Trends(shell)

    def panel() -> QWidget:
        from coviewer.gui.features.haemodynamics.haemodynamics_panel import HaemodynamicsPanel

        return HaemodynamicsPanel(shell, trends())

    def offer_on_trend(position: QPoint) -> None:
        menu = QMenu(shell)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([shell.commands[name] for name in ("trend-in", "trend-out", "trend-whole")])
        menu.addSeparator()
        trends().fill(menu)
        menu.popup(position)

    choices = Section("View", "trends")
    choices.submenu("Other trends")(lambda _shell, menu: trends().fill(menu))
    shell.commands.add(shell, choices)
    shell.panes.trend_menu_wanted.connect(offer_on_trend)
    shell.commands.add(shell, commands.DOSES)
    shell.panels.add("haemodynamics", "Patient and haemodynamics", "results", panel)
    shell.panes.trend.still_layers.append(partial(paint_doses, shell.workspace))
