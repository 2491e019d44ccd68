"""`coviewer import`: a model's predictions for a study."""

import pytest

from coviewer import open_review
from coviewer.cli import main
from tests.study.records import pulses, save_review, write_record

HEADER = "record,kind,start_s,end_s,score"


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number, name in enumerate("abc"):
        write_record(tmp_path / "study", name, pulses(30, diastolic=60 + number))
    return tmp_path / "study"


def imported(study, lines, *words):
    (study.parent / "model.csv").write_text("\n".join(lines), encoding="utf-8")
    return main(["import", "model.csv", *(words or ("study", "--reviewer", "M"))])


def files(study):
    return sorted(path.name for path in study.rglob("*.h5*"))


def test_each_record_gets_its_own_rows_once_and_no_other_review_changes(study, capsys):
    others = save_review(study / "a.hea", "A", (0, 30))
    before = others.read_bytes()
    rows = [HEADER, "a,flush,5,8,0.9", "b,artifact,10,20,0.55", "c,good,0,10,0.1", "z,flush,1,2,1"]
    assert imported(study, rows) == 0
    assert "The labels for z were not imported" in capsys.readouterr().err
    assert files(study) == ["a.A.review.h5", "a.M.review.h5", "b.M.review.h5"]
    assert others.read_bytes() == before
    assert imported(study, rows) == 0
    assert capsys.readouterr().out.count("0 new proposals") == 3
    with open_review(study / "b", study / "b.M.review.h5") as review:
        asked = review.queue[["kind", "start_s", "end_s", "score"]]
        assert asked.to_numpy().tolist() == [["artifact", 10, 20, 0.55]]
        assert not review.beats.reviewed.any()
        assert review.undo() and review.episodes.empty


def test_a_review_that_is_open_elsewhere_fails_alone(study, capsys):
    path = save_review(study / "a.hea", "M", (0, 3))
    with open_review(study / "a", path):
        assert imported(study, [HEADER, "a,flush,5,8,1", "b,flush,5,8,1"]) == 2
    assert "open elsewhere" in capsys.readouterr().err
    assert imported(study, ["kind,start_s,end_s", "flush,5,8"], str(path)) == 0
    assert capsys.readouterr().out == "a.M.review.h5: 1 new proposal\n"
    assert files(study) == ["a.M.review.h5", "b.M.review.h5"]


@pytest.mark.parametrize(
    ("lines", "words", "complaint"),
    [
        (["kind,start_s,end_s", "flush,5,8"], (), "which record"),
        ([HEADER, "x,flush,5,8,1"], (), "none of those was given"),
        ([HEADER, "a,flush,5,8,1"], (), "may be"),
        ([HEADER, "b,flush,5,8,1"], ("study",), "--reviewer"),
        ([HEADER, "b,flush,5,8,high"], (), "model.csv"),
    ],
)
def test_labels_are_never_given_to_a_record_by_guess(study, capsys, lines, words, complaint):
    write_record(study / "site2", "a", pulses(30))
    assert imported(study, lines, *words) == 2
    assert complaint in capsys.readouterr().err and files(study) == []
