"""What is drawn, and how."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from coviewer.gui.commands.command import add_choice, always, command, submenu
from coviewer.gui.panels.host import PANELS
from coviewer.gui.preferences import remember
from coviewer.gui.theme import THEMES

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow

_AMPLITUDE_STEP = 1.4
_AMPLITUDE_RANGE = (0.1, 20.0)
_FIXED_SCALES_MMHG = ((0, 100), (0, 150), (0, 200), (0, 300))


def amplify(factor: float, window: MainWindow) -> None:
    amplitude = window.workspace.look.amplitude * factor
    if _AMPLITUDE_RANGE[0] <= amplitude <= _AMPLITUDE_RANGE[1]:
        window.workspace.restyle(amplitude=round(amplitude, 9))


command("taller", "Taller", "View", "+", "=", starts_group=True)(partial(amplify, _AMPLITUDE_STEP))
command("flatter", "Flatter", "View", "-")(partial(amplify, 1 / _AMPLITUDE_STEP))


@command("fit", "Fit the scale to the beats", "View", "0")
def fit(window: MainWindow) -> None:
    window.workspace.restyle(amplitude=1.0, fixed_scale_mmhg=None)


@submenu("Fixed scale", "View")
def fixed_scale(window: MainWindow, menu: QMenu) -> None:
    workspace = window.workspace
    for scale in (None, *_FIXED_SCALES_MMHG):
        title = f"{scale[0]} to {scale[1]} mmHg" if scale else "Off"
        choose = partial(workspace.restyle, fixed_scale_mmhg=scale, amplitude=1.0)
        add_choice(menu, title, choose, scale == workspace.look.fixed_scale_mmhg)


@submenu("Other channels", "View", starts_group=True)
def channels(window: MainWindow, menu: QMenu) -> None:
    workspace, shown = window.workspace, window.workspace.look.channels
    others = [channel for channel in workspace.state.recording.channels if channel.role != "abp"]
    for channel in others:
        toggled = tuple(each for each in others if (each in shown) != (each is channel))
        add_choice(
            menu, channel.name, partial(workspace.restyle, channels=toggled), channel in shown
        )


@command(
    "clock-time",
    "Clock time",
    "View",
    when=lambda workspace: bool(workspace.document and workspace.state.recording.start_time),
    checked=lambda window: window.workspace.look.clock_time,
)
def clock_time(window: MainWindow) -> None:
    """In place of the time since the first sample, if the recording says when it began."""
    window.workspace.restyle(clock_time=not window.workspace.look.clock_time)
    remember("clock_time", window.workspace.look.clock_time)


@command(
    "light",
    "Light theme",
    "View",
    when=always,
    checked=lambda window: window.workspace.theme.name == "light",
)
def light_theme(window: MainWindow) -> None:
    name = "dark" if window.workspace.theme.name == "light" else "light"
    window.workspace.restyle(theme=THEMES[name])
    remember("theme", name)


def toggle_panel(name: str, window: MainWindow) -> None:
    window.panels.toggle(name)


def panel_is_shown(name: str, window: MainWindow) -> bool:
    return window.panels.is_shown(name)


for _panel in PANELS:
    command(
        f"panel-{_panel.name}",
        _panel.title,
        "Panels",
        when=always,
        checked=partial(panel_is_shown, _panel.name),
        starts_group=_panel.starts_group,
    )(partial(toggle_panel, _panel.name))


@command("reset-layout", "Reset the layout", "Panels", when=always, starts_group=True)
def reset_layout(window: MainWindow) -> None:
    window.reset_layout()
