"""Shells that expand nothing, names in other scripts, and large cohorts."""

import codecs
import os
import warnings
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from coviewer.cli import main
from coviewer.study.figures import fonts
from coviewer.study.spreadsheet import write_csv
from coviewer.study.worklist.cohort import read_cohort
from tests.study.records import pulses, write_record


def analysed(*words):
    assert main(["analyze", *words, "--out", "out", "--jobs", "1"]) == 0
    return sorted(path.name for path in Path("out").iterdir() if path.is_dir())


@pytest.mark.parametrize("folder", ["study", "study [2024]"])
def test_a_pattern_is_expanded(tmp_path, monkeypatch, folder):
    monkeypatch.chdir(tmp_path)
    for name in ("a1", "a2", "b1"):
        write_record(tmp_path / folder, name, pulses(20))
    assert analysed(f"{folder}/a*.hea") == ["a1", "a2"]


def test_a_pattern_that_matches_nothing_says_so(tmp_path, capsys):
    assert main(["agree", str(tmp_path / "*.review.h5")]) == 2
    assert "No file matches" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["~draft", "bed[1]"])
def test_a_name_that_looks_like_shell_syntax_opens(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"ABP (mmHg)": pulses(20)}).to_csv(tmp_path / f"{name}.csv", index=False)
    assert analysed(f"{name}.csv", "--fs", "125") == [name]


def test_a_cohort_named_by_signal_files_never_lists_the_folder(tmp_path, monkeypatch):
    for number in range(1000):
        (tmp_path / f"r{number}.hea").write_text(f"r{number} 1 125\nr{number}_p.dat 16")
    rows = [f"r{number}_p.dat" for number in range(1000)]
    (tmp_path / "cohort.csv").write_text("\n".join(["record", *rows]))
    for lister in ("scandir", "listdir"):
        monkeypatch.setattr(os, lister, lambda *_: pytest.fail("The folder was listed."))
    names = [entry.record.name for entry in read_cohort(tmp_path / "cohort.csv")]
    monkeypatch.undo()
    assert names == [f"r{number}.hea" for number in range(1000)]


@pytest.mark.parametrize(("name", "is_marked"), [("李明", True), ("Li Ming", False)])
def test_a_csv_tells_excel_its_encoding_where_that_matters(tmp_path, name, is_marked):
    write_csv(tmp_path / "a.csv", {"record": [name]})
    assert (tmp_path / "a.csv").read_bytes().startswith(codecs.BOM_UTF8) == is_marked
    assert pd.read_csv(tmp_path / "a.csv").record.tolist() == [name]


@pytest.mark.parametrize("has_fonts", [True, False])
def test_a_figure_draws_no_boxes_for_a_name(monkeypatch, has_fonts):
    if not has_fonts:
        monkeypatch.setattr(fonts, "_font_with", lambda _sign: None)
    figure = Figure()
    text = figure.text(0, 0, "李明: Zoë")
    fonts.make_legible(figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph")
        FigureCanvasAgg(figure).draw()
    is_drawn = fonts._font_with(ord("李"))
    assert text.get_text() == ("李明: Zoë" if is_drawn else "[U+674E][U+660E]: Zoë")
