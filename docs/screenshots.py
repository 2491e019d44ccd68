"""Regenerates the manual's pictures from the simulated demo: `python docs/screenshots.py`."""

import os
import tempfile
from pathlib import Path

from coviewer.gui import app
from coviewer.gui.model.selection import Selection
from coviewer.gui.widgets.theme import THEMES
from coviewer.gui.window import MainWindow
from coviewer.review.resume_or_start import simulated_review

IMAGES = Path(__file__).parent / "images"


def save(window: MainWindow, name: str) -> None:
    window.commands.run("save")
    app.settle(window)
    window.grab().save(str(IMAGES / f"{name}.png"))


def show_windows(window: MainWindow) -> None:
    """Blind, with one artifact named."""
    window.workspace.restyle(theme=THEMES["dark"])
    window.show_review(simulated_review("artifacts", "A"))
    app.settle(window)
    window.commands.run("blind")
    window.workspace.viewport.show(2700)
    window.commands.run("label-windows")
    gallery = window.gallery
    gallery.topics[-1].press("3", gallery.page.tiles[6:9])
    gallery.grid.step(8)


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    window = app.new_window(remembers_layout=False)
    workspace = window.workspace
    window.resize(1440, 810)
    window.show_demo(simulated_review("demo", "A"))
    window.show()
    app.settle(window)
    window.hint.hide()
    damping = workspace.selection.episode
    assert damping

    workspace.select_episode(damping, frame=True)
    save(window, "damping")

    end_s = damping.end / workspace.analysed.beats.fs_hz
    workspace.viewport.show(end_s - 9, 26)
    workspace.select(Selection(end_s + 16.5))
    save(window, "window")

    workspace.restyle(theme=THEMES["light"])
    workspace.go_to(1840, 10)
    window.commands.run("bad")
    window.references.come_forward()
    save(window, "beat")
    show_windows(window)
    save(window, "windows")
    window.close()


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home:
        os.environ["COVIEWER_HOME"] = home
        main()
