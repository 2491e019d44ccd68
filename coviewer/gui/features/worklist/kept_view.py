"""The zoom and the channels, kept from one record to the next."""

from coviewer.gui.model.workspace import Workspace


class KeptView:
    """What one record cannot show, being too short or lacking a channel, returns with the next."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._span_s: float | None = None
        self._is_shown: dict[str, bool] = {}
        """By the channel's name."""
        self._shows_ecg = True

    def note(self) -> None:
        """Before the open record is left."""
        workspace, viewport = self._workspace, self._workspace.viewport
        if workspace.document is None:
            return
        if viewport.span_s != min(self._span_s or 0, viewport.duration_s):
            self._span_s = viewport.span_s
        recording, shown = workspace.state.recording, workspace.look.channels
        self._is_shown |= {each.name: each in shown for each in recording.channels}
        if recording.ecg:
            self._shows_ecg = any(lead in shown for lead in recording.ecg)

    def restore(self) -> None:
        workspace = self._workspace
        if self._span_s is None or workspace.document is None:
            return
        recording = workspace.state.recording
        others = [each for each in recording.channels if each is not recording.abp]
        channels = [each for each in others if self._is_shown.get(each.name)]
        if self._shows_ecg and not any(lead in channels for lead in recording.ecg):
            channels = [*workspace.look.channels, *channels]  # The lead that it opens with.
        workspace.viewport.show(workspace.viewport.start_s, self._span_s)
        workspace.document.outline([recording.abp])  # It is wanted first.
        workspace.restyle(channels=tuple(channels))
