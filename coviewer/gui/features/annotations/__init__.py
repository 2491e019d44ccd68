"""The annotation files that lie beside a recording."""

from functools import partial

from coviewer.gui.features.annotations.commands import FILES, Annotations
from coviewer.gui.model.method_titles import ONSETS_TASK
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> Annotations:
    annotations, workspace = Annotations(shell), shell.workspace
    shell.commands.add(annotations, FILES)
    workspace.opened.connect(partial(workspace.tasks.cancel, ONSETS_TASK))
    return annotations
