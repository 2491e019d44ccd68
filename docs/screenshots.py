"""Regenerates the manual's pictures from the simulated demo: `python docs/screenshots.py`."""

from pictures import IMAGES, run_apart, shrink

from coviewer import Review
from coviewer.gui import app
from coviewer.gui.model.selection import Selection
from coviewer.gui.widgets.theme import THEMES
from coviewer.gui.window import MainWindow
from coviewer.review.resume_or_start import simulated_review


def save(window: MainWindow, name: str) -> None:
    window.commands.run("save")
    app.settle(window)
    window.grab().save(str(IMAGES / f"{name}.png"))
    shrink(IMAGES / f"{name}.png", 256)


def of_the_waveform(window: MainWindow) -> None:
    workspace = window.workspace
    damping = workspace.selection.episode
    assert damping
    workspace.select(Selection(workspace.selection.cursor_s))
    save(window, "window")
    workspace.select_episode(damping, frame=True)
    save(window, "damping")


def of_the_gallery(window: MainWindow) -> None:
    window.commands.run("shapes")
    save(window, "shapes")
    window.commands.run("clear-queue")
    save(window, "gallery")
    while not window.gallery.title.text().startswith("Spot check"):
        window.gallery.confirm()
        app.settle(window)
    save(window, "spot-check")
    window.gallery.leave()


def of_the_results(window: MainWindow) -> None:
    workspace, review = window.workspace, Review(window.workspace.state)
    review.add_reference(2400, 4.9)
    workspace.go_to(2400, 10)
    window.references.come_forward()
    save(window, "calibrated")

    workspace.restyle(theme=THEMES["light"])
    workspace.go_to(1840, 10)
    window.commands.run("bad")
    save(window, "beat")

    for name, start_s in (("Baseline", 300), ("Low output", 2700)):
        review.add_period(name, start_s, start_s + 600)
    for panel, name in (("results", "results"), ("quality", "panels")):
        window.panels.show(panel)
        save(window, name)
        window.panels.reset()


def of_labelling_by_windows(window: MainWindow) -> None:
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
    save(window, "windows")


def main() -> None:
    window = app.new_window(remembers_layout=False)
    window.resize(1366, 768)
    window.show_demo(simulated_review("demo", "A"))
    window.show()
    app.settle(window)
    window.hint.hide()
    for take_pictures in (of_the_waveform, of_the_gallery, of_the_results, of_labelling_by_windows):
        take_pictures(window)
    window.close()


if __name__ == "__main__":
    run_apart(main)
