"""What is drawn, and how."""

from functools import partial

from PySide6.QtWidgets import QMenu

from coviewer.gui.model.preferences import remember
from coviewer.gui.shell.commands import Section, add_choice, always
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.theme import THEMES

_AMPLITUDE_STEP = 1.4
_AMPLITUDE_RANGE = (0.1, 20.0)
_FIXED_SCALES_MMHG = ((0, 100), (0, 150), (0, 200), (0, 300))

SCALE = Section("View", "scale")
LOOK = Section("View", "look")
LAYOUT = Section("Panels", "layout")


def amplify(factor: float, shell: Shell) -> None:
    amplitude = shell.workspace.look.amplitude * factor
    if _AMPLITUDE_RANGE[0] <= amplitude <= _AMPLITUDE_RANGE[1]:
        shell.workspace.restyle(amplitude=round(amplitude, 9))


SCALE.command("taller", "Taller", "+", "=")(partial(amplify, _AMPLITUDE_STEP))
SCALE.command("flatter", "Flatter", "-")(partial(amplify, 1 / _AMPLITUDE_STEP))


@SCALE.command("fit", "Fit the scale to what is in view", "0")
def fit(shell: Shell) -> None:
    """Once the view has moved on, the scale follows the sound beats again."""
    shell.panes.pressure.fit_view()


@SCALE.submenu("Fixed scale")
def fixed_scale(shell: Shell, menu: QMenu) -> None:
    workspace = shell.workspace
    for scale in (None, *_FIXED_SCALES_MMHG):
        title = f"{scale[0]} to {scale[1]} mmHg" if scale else "Off"
        choose = partial(workspace.restyle, fixed_scale_mmhg=scale, amplitude=1.0)
        add_choice(menu, title, choose, scale == workspace.look.fixed_scale_mmhg)


@LOOK.submenu("Other channels")
def channels(shell: Shell, menu: QMenu) -> None:
    workspace, shown = shell.workspace, shell.workspace.look.channels
    others = [channel for channel in workspace.state.recording.channels if channel.role != "abp"]
    for channel in others:
        toggled = tuple(each for each in others if (each in shown) != (each is channel))
        add_choice(
            menu, channel.name, partial(workspace.restyle, channels=toggled), channel in shown
        )


@LOOK.command(
    "clock-time",
    "Clock time",
    when=lambda workspace: bool(workspace.document and workspace.state.recording.start_time),
    checked=lambda shell: shell.workspace.look.clock_time,
)
def clock_time(shell: Shell) -> None:
    """In place of the time since the first sample, if the recording says when it began."""
    shell.workspace.restyle(clock_time=not shell.workspace.look.clock_time)
    remember("clock_time", shell.workspace.look.clock_time)


@LOOK.command(
    "light", "Light theme", when=always, checked=lambda shell: shell.workspace.theme.name == "light"
)
def light_theme(shell: Shell) -> None:
    name = "dark" if shell.workspace.theme.name == "light" else "light"
    shell.workspace.restyle(theme=THEMES[name])
    remember("theme", name)


@LAYOUT.command("reset-layout", "Reset the layout", when=always)
def reset_layout(shell: Shell) -> None:
    shell.reset_layout()
