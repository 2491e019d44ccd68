"""Reference cardiac outputs, which calibrate the trend, and cuff readings, which check the line."""

from functools import partial

from coviewer.gui.features.references import commands, cuff_marks
from coviewer.gui.features.references.cuff_list import CuffList
from coviewer.gui.features.references.reference_list import ReferenceList
from coviewer.gui.panes.cuff_bars import paint_cuff_bars
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> ReferenceList:
    references = ReferenceList(shell)
    shell.commands.add(references, commands.REFERENCES)
    references.offer_commands()
    shell.sidebar.lists.addTab(references, "References")
    cuffs = CuffList(shell)
    shell.commands.add(cuffs, commands.CUFFS)
    shell.sidebar.lists.addTab(cuffs, "Cuff")
    cuffs.offer_tab()
    shell.panes.trend.still_layers.append(partial(cuff_marks.paint_on_trend, shell.workspace))
    shell.panes.pressure.layers.append(partial(paint_cuff_bars, shell.workspace))
    return references
