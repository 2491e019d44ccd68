"""Verdicts, episodes and onsets, and the inspector of what is selected."""

from functools import partial

from coviewer.gui.features.labelling import episodes, onsets, selecting, undo, verdicts
from coviewer.gui.features.labelling.episode_list import EpisodeList
from coviewer.gui.features.labelling.inspector import Inspector
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> tuple[Inspector, EpisodeList]:
    shell.commands.add(shell, undo.UNDO, selecting.SELECT, verdicts.VERDICTS, verdicts.REVIEWED)
    shell.commands.add(shell, episodes.EPISODES, episodes.BY_KEY, onsets.ONSETS, onsets.SYSTOLE)
    shell.commands.menus["Edit"].aboutToShow.connect(partial(undo.name_steps, shell))
    inspector, episode_list = Inspector(shell), EpisodeList(shell.workspace)
    shell.sidebar.inspector.setWidget(inspector)
    shell.sidebar.lists.addTab(episode_list, "Episodes")
    return inspector, episode_list
