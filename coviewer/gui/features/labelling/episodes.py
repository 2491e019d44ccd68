"""Marking episodes, and deciding on what the algorithm proposes."""

from functools import partial

from PySide6.QtWidgets import QMenu

from coviewer.analysis.episode_kinds import NO_PULSE
from coviewer.gui.features.labelling.onsets import delete_onset
from coviewer.gui.model.preferences import preference, remember
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.gestures import draw_episode, reshape_episode
from coviewer.gui.shell.commands import Section, add_choice, is_analysed
from coviewer.gui.shell.shell import Shell
from coviewer.review import episode_editing
from coviewer.review.decisions import Episode
from coviewer.review.queue.place import Place
from coviewer.review.spans import span_between

EPISODES = Section("Label", "episodes")
BY_KEY = Section("", "")


def mark_as(workspace: Workspace, kind: str) -> None:
    """A selected episode changes its kind. A selected span or beat becomes an episode."""
    title, selected = (
        workspace.state.decisions.kind(kind).title.lower(),
        workspace.selection.episode,
    )
    with workspace.reporting():
        workspace.require_selection_in_view()
        if selected:
            draw_episode(workspace, f"Change to {title}", selected._replace(kind=kind), selected)
        elif span_s := workspace.selected_span_s:
            span = span_between(workspace.state.recording.abp, *span_s)
            draw_episode(workspace, f"Mark {title}", Episode(*span, kind))
        else:
            workspace.status_message.emit("Drag across a span first, or set its ends with [ and ].")


@EPISODES.submenu("Mark as episode", when=is_analysed)
def kinds(shell: Shell, menu: QMenu) -> None:
    for kind in shell.workspace.state.decisions.vocabulary:
        add_choice(menu, f"{kind.title}\t{kind.key}", partial(mark_as, shell.workspace, kind.name))


def mark_by_key(key: str, shell: Shell) -> None:
    for kind in shell.workspace.state.decisions.vocabulary:
        if kind.key == key:
            mark_as(shell.workspace, kind.name)


for _key in "123456789":
    BY_KEY.command(f"episode-{_key}", f"Episode of kind {_key}", _key, when=is_analysed)(
        partial(mark_by_key, _key)
    )


def _has_episode(workspace: Workspace) -> bool:
    return workspace.selection.episode is not None


def _can_accept(workspace: Workspace) -> bool:
    return bool(workspace.document and workspace.selection.answers(workspace.state.decisions)[0])


def _can_reject(workspace: Workspace) -> bool:
    selection = workspace.selection
    can_refuse = workspace.document and selection.answers(workspace.state.decisions)[1]
    return bool(can_refuse or selection.onset is not None)


@EPISODES.command("accept", "Artifact, or confirm", "Return", "Enter", when=_can_accept)
def accept(shell: Shell) -> None:
    """The selected place is artifact, or the selected proposal is right."""
    workspace, result = shell.workspace, shell.workspace.analysed
    workspace.require_selection_in_view()
    if place := workspace.selection.place:
        _answer(shell, place, is_bad=place.kind != NO_PULSE)
    elif episode := workspace.selection.episode:
        title = f"Confirm {result.decisions.kind(episode.kind).title.lower()}"
        if workspace.edit(title, lambda: episode_editing.accept(result, episode)):
            workspace.select_episode(episode_editing.drawn_as(result, episode, episode))
            _move_on(shell)


@EPISODES.command("reject", "Sound, or remove", "Del", "Backspace", when=_can_reject)
def reject(shell: Shell) -> None:
    """The selected place or proposal is sound. A marked episode or an onset is removed."""
    workspace, result = shell.workspace, shell.workspace.analysed
    workspace.require_selection_in_view()
    if place := workspace.selection.place:
        _answer(shell, place, is_bad=place.kind == NO_PULSE)
    elif episode := workspace.selection.episode:
        verb = "Dismiss" if episode.status == "proposed" else "Remove"
        title = f"{verb} {result.decisions.kind(episode.kind).title.lower()}"
        if not workspace.edit(title, lambda: episode_editing.dismiss(result.decisions, episode)):
            return
        rejected = episode._replace(status="rejected")
        if rejected in workspace.analysed.episodes:
            workspace.select_episode(rejected)
        if episode.status == "proposed":
            _move_on(shell)
    else:
        delete_onset(shell)


def _answer(shell: Shell, place: Place, *, is_bad: bool) -> None:
    """Its episode stays selected, for a note or another kind."""
    workspace = shell.workspace
    if not workspace.decide([(place, is_bad)]):
        return
    if place.episode:
        episodes = workspace.analysed.episodes.touching(*place.episode[:2])
        for episode in [each for each in episodes if each.kind == place.kind][:1]:
            workspace.select_episode(episode)
    if shell.gallery.topics:
        shell.gallery.resume()
    else:
        _move_on(shell)


@EPISODES.command(
    "move-on",
    "Go to the next place after each decision",
    checked=lambda _w: preference("move_on", False),
)
def toggle_moving_on(_shell: Shell) -> None:
    remember("move_on", not preference("move_on", False))


@EPISODES.command("note", "Write a note on the episode", "F2", when=_has_episode)
def note(shell: Shell) -> None:
    shell.sidebar.note_wanted.emit()


def move_edge(edge: int, shell: Shell) -> None:
    workspace = shell.workspace
    if episode := workspace.selection.episode:
        other_s = (episode.end, episode.start)[edge] / workspace.state.recording.abp.fs_hz
        reshape_episode(workspace, episode, (workspace.here_s, other_s), "Resize")


EPISODES.command("episode-start", "Move the episode's start to the cursor", "{", when=_has_episode)(
    partial(move_edge, 0)
)
EPISODES.command("episode-end", "Move the episode's end to the cursor", "}", when=_has_episode)(
    partial(move_edge, 1)
)


def _move_on(shell: Shell) -> None:
    if preference("move_on", False):
        shell.commands.run("next-item")
