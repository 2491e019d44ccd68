"""Periods, events, the statistics of a span, the tables of results and their export."""

from functools import partial

from PySide6.QtWidgets import QWidget

from coviewer.gui.features.results import events, export, marks, periods
from coviewer.gui.features.results.span_statistics import SpanStatistics
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> SpanStatistics:
    def panel() -> QWidget:
        from coviewer.gui.features.results.results_panel import ResultsPanel

        return ResultsPanel(shell)

    workspace = shell.workspace
    shell.commands.add(shell, periods.PERIODS, events.EVENTS, events.VISITS, export.EXPORT)
    shell.panels.add("results", "Results", "results", panel, 470)
    shell.panes.pressure.layers.append(partial(marks.paint_events_on_pressure, workspace))
    shell.panes.trend.still_layers.append(partial(marks.paint_on_trend, workspace))
    statistics = SpanStatistics(shell)
    shell.sidebar.span_details.addWidget(statistics)
    return statistics
