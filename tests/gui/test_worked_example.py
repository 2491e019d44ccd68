"""The manual's way from labels to a model and back, with its code as it is printed."""

import re
import shlex
from pathlib import Path

import h5py
import numpy as np
import pandas as pd

from coviewer import export
from coviewer.cli import main
from tests.gui.team import click_tiles, open_worklist, sign_in, step, tick

MANUAL = (Path(__file__).parents[2] / "docs" / "datasets.md").read_text(encoding="utf-8")
STEPS = re.split(r"\n\*\*\d\. ", MANUAL.split("\n## ")[1])


def run_step(number):
    names = {}
    for language, code in re.findall(r"(?s)```(\w+)\n(.*?)```", STEPS[number]):
        if language == "python":
            exec(code, names)
        else:
            assert {main(shlex.split(line)[1:]) for line in code.splitlines()} == {0}


def fault_s(record, start_s, end_s):
    faults = pd.read_csv(f"{record}-true-faults.csv")
    return (faults.end_s.clip(start_s, end_s) - faults.start_s.clip(start_s, end_s)).sum()


def label_study(user, least_s):
    """As a reviewer who calls a window artifact if so much of it is a fault."""
    step(user)
    user.press("Shift+V")
    for record in ("study/p1", "study/p2"):
        for page_s in (0, 150):
            for place in range(len(user.window.gallery.page.tiles)):
                if fault_s(record, page_s + 10 * place, page_s + 10 * place + 10) >= least_s:
                    click_tiles(user, place)
            user.press("Return")
        user.settle()
    step(user, "Ctrl+W")


def adjudicate(user, worklist, row):
    user.click_cell(worklist.table, row, double=True)
    user.settle()
    panel = user.window.panels.show("reviewers")
    user.settle()
    for review in range(2):
        tick(user, panel.reviews, review)
    user.click_button("Adjudicate")
    user.settle()
    user.settle()
    user.press(*["F6"] * len(user.window.raters.adjudicator.left))
    user.window.panels.show("worklist")


def test_from_labels_to_a_model_and_back(drive, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run_step(0)
    user = drive()
    worklist = open_worklist(user, tmp_path / "study")
    user.click_button("Open blind")
    for reviewer, least_s in (("A", 2), ("B", 5)):
        sign_in(user, reviewer)
        label_study(user, least_s)
    user.click_button("Open blind")

    run_step(2)
    said = capsys.readouterr().out
    assert 0.5 < float(re.search(r"Cohen's kappa (\S+) .* 2 records", said)[1]) < 1
    assert "blind" not in said

    sign_in(user, "C")
    for row in range(2):
        adjudicate(user, worklist, row)
    step(user, "Ctrl+W")
    for number in (4, 5, 6):
        run_step(number)
    card = Path("set.card.md").read_text(encoding="utf-8")
    assert card.count("C (consensus)") == 2 and "Cohen's kappa" in card

    sign_in(user, "A")
    open_worklist(user, tmp_path / "new")
    step(user)
    user.choose(user.window.queue.order, "certainty")
    user.press("Q")
    tiles, predicted = user.window.gallery.page.tiles, pd.read_csv("predictions.csv")
    scores = [tile.subject.episode.score for tile in tiles]
    assert scores == sorted(scores) and f"score {scores[0]:.2g}" in tiles[0].caption
    found_s = [fault_s("new/p3", start_s, start_s + 10) for start_s in predicted.start_s]
    assert np.mean(np.greater(found_s, 0)) > 0.9
    for _page in range(20):
        if not user.decisions.sign_offs:
            user.press("Return")
            user.settle()
    assert user.decisions.sign_offs
    step(user, "Ctrl+W")
    export("new", "dataset", "reviewed.h5", split=(1, 0, 0))
    with h5py.File("reviewed.h5") as file:
        decided = slice(*tiles[0].subject.span)
        assert not file["usable"][:].ravel()[decided].any()
        assert file["confirmed"][:].ravel()[decided].mean() > 0.9
