"""The fidelity of the arterial line: the search for damping, and the flush test."""

from PySide6.QtWidgets import QWidget

from coviewer.gui.features.line.search_card import SearchCard
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> SearchCard:
    def flush_test() -> QWidget:
        from coviewer.gui.features.line.flush_test_panel import FlushTestPanel

        return FlushTestPanel(shell.workspace)

    shell.panels.add("flush_test", "Flush test", "results", flush_test)
    card = SearchCard(shell)
    shell.sidebar.episode_details.addWidget(card)
    shell.sidebar.episode_shown.connect(card.explain)
    return card
