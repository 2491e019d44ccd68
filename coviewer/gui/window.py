"""The main window: the shell, and its features in order."""

from coviewer.gui.features import (
    annotations,
    datasets,
    display,
    files,
    haemodynamics,
    help,
    labelling,
    line,
    methods,
    navigation,
    presenting,
    queue,
    raters,
    references,
    results,
    teaching,
    windows,
    worklist,
)
from coviewer.gui.shell.shell import Shell

_TOOLBAR = (
    *(("open", "Open"), ("previous-record", "‹ Previous"), ("next-record", "Next record ›"), None),
    *(("undo", "Undo"), ("redo", "Redo"), None),
)
_CONTEXT_MENU = (
    *("good", "bad", "uncertain", "automatic", "more-like-this", None),
    *("Mark as episode", "accept", "reject", "note", None),
    *("insert-onset", "delete-onset", None),
    *("mark-reviewed", "add-reference", "add-period", "add-event", None),
    *("zoom-in", "zoom-out", "zoom-selection"),
)


class MainWindow(Shell):
    """What a feature returns is kept for the command line and the tests. No feature sees it."""

    def __init__(self) -> None:
        super().__init__()
        files.install(self)
        self.queue = queue.install(self)
        windows.install(self)
        navigation.install(self)
        display.install(self)
        self.inspector, self.episodes = labelling.install(self)
        self.span_statistics = results.install(self)
        self.presenter = presenting.install(self)
        self.search = line.install(self)
        self.references = references.install(self)
        self.overlays, self.modelflow = methods.install(self)
        haemodynamics.install(self)
        self.annotations = annotations.install(self)
        self.stepper = worklist.install(self)
        self.raters = raters.install(self)
        datasets.install(self)
        self.school = teaching.install(self)
        help.install(self)
        self.toolbar.offer(_TOOLBAR)
        self.commands.offer_in_context(_CONTEXT_MENU)
        self.commands.update_menus()
