"""Playback, presentation mode, calipers and figures."""

from functools import cached_property, partial

from PySide6.QtWidgets import QMenu

from coviewer.gui.features.presenting.calipers import Calipers
from coviewer.gui.features.presenting.playback import SPEEDS, Playback, speed_text
from coviewer.gui.features.presenting.presentation import Presentation
from coviewer.gui.features.presenting.save_figure import export_figure
from coviewer.gui.shell.commands import Section, add_choice, is_analysed, is_open, is_sighted
from coviewer.gui.shell.shell import Shell

PLAY = Section("Go", "play")
SPEED = Section("Go/Speed", "play")
PRESENT = Section("View", "present")
FIGURES = Section("File/Save a figure", "save")


class Presenter:
    """What one window presents with."""

    def __init__(self, shell: Shell) -> None:
        self.shell, self.playback, self.calipers = shell, Playback(shell), Calipers(shell)

    @cached_property
    def presentation(self) -> Presentation:
        return Presentation(self.shell)


def step_back(presenter: Presenter) -> None:
    """Esc stops playback and puts the calipers away. With neither, it ends a presentation."""
    playback, calipers = presenter.playback, presenter.calipers
    if playback.is_playing or calipers.is_on:
        playback.stop()
        calipers.put_away()
    else:
        presenter.presentation.leave()


def _is_playing(presenter: Presenter) -> bool:
    return presenter.playback.is_playing


@PLAY.command("play", "Play", "Space", checked=_is_playing)
def play(presenter: Presenter) -> None:
    """Scroll through the recording as a monitor would."""
    playback = presenter.playback
    playback.stop() if playback.is_playing else playback.start()


def change_speed(step: int, presenter: Presenter) -> None:
    presenter.playback.step_speed(step)


SPEED.command("faster", "Faster", "F")(partial(change_speed, 1))
SPEED.command("slower", "Slower", "S")(partial(change_speed, -1))


@SPEED.submenu("Play at")
def speeds(presenter: Presenter, menu: QMenu) -> None:
    playback = presenter.playback
    for speed in SPEEDS:
        choose = partial(playback.set_speed, speed)
        add_choice(menu, speed_text(speed).capitalize(), choose, speed == playback.speed)


def _has_calipers(presenter: Presenter) -> bool:
    return presenter.calipers.is_on


@PRESENT.command("calipers", "Calipers", "C", checked=_has_calipers)
def toggle_calipers(presenter: Presenter) -> None:
    """Measure time, pressure and rate between two points of the pressure."""
    calipers = presenter.calipers
    calipers.put_away() if calipers.is_on else calipers.take_out()


def _is_presenting(presenter: Presenter) -> bool:
    return presenter.shell.workspace.look.is_presenting


@PRESENT.command("present", "Presentation mode", "F5", checked=_is_presenting)
def present(presenter: Presenter) -> None:
    """Full screen, with large type and thick lines. Esc leaves it."""
    presentation = presenter.presentation
    presentation.leave() if presentation.is_on else presentation.enter()


for _name, _title, _keys, _when in (
    ("view", "What is in view…", ["Ctrl+P"], is_open),
    ("trend", "Cardiac output trend…", [], is_sighted),
    ("bland-altman", "Bland-Altman plot…", [], is_sighted),
    ("four-quadrant", "Four-quadrant plot…", [], is_sighted),
    ("summary", "One-page summary…", [], is_analysed),
):
    FIGURES.command(f"figure-{_name}", _title, *_keys, when=_when)(partial(export_figure, _name))
