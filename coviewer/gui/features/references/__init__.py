"""Reference cardiac outputs, which calibrate the trend."""

from coviewer.gui.features.references import commands
from coviewer.gui.features.references.reference_list import ReferenceList
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> ReferenceList:
    references = ReferenceList(shell)
    shell.commands.add(references, commands.REFERENCES)
    references.offer_commands()
    shell.sidebar.lists.addTab(references, "References")
    return references
