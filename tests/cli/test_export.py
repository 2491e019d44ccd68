import h5py
import pytest

from coviewer import open_review
from coviewer.cli import main
from tests.study.records import pulses, write_record


@pytest.fixture
def reviews(tmp_path):
    for name, level in ("a", 60), ("b", 70):
        record = write_record(tmp_path, name, pulses(30, diastolic=level))
        with open_review(record, tmp_path / f"{name}.h5", "A") as review:
            review.mark_reviewed(0, 20)
    return [tmp_path / "a.h5", tmp_path / "b.h5"]


def export(*words):
    return main(["export", *map(str, words)])


@pytest.mark.parametrize(
    ("format", "expected"), [("csv", "b/reviewed.csv"), ("wfdb", "b.labels"), ("edf", "b.edf")]
)
def test_it_lists_what_it_wrote_and_leaves_the_reviews_alone(
    reviews, tmp_path, capsys, format, expected
):
    before = [path.read_bytes() for path in reviews]
    assert export(*reviews, "--format", format, "--out", tmp_path / "out") == 0
    assert str(tmp_path / "out" / expected) in capsys.readouterr().out.splitlines()
    assert (tmp_path / "out" / expected).is_file()
    assert [path.read_bytes() for path in reviews] == before


def test_a_dataset_takes_its_subjects_from_the_cohort(reviews, tmp_path, capsys):
    cohort, out = tmp_path / "cohort.csv", tmp_path / "set.h5"
    flags = [
        "--format",
        "dataset",
        "--out",
        out,
        "--cohort",
        cohort,
        "--length",
        5,
        "--reviewed-only",
    ]
    cohort.write_text("record,subject\na,S1\n")
    assert export(*reviews, *flags) == 2
    assert "does not list" in capsys.readouterr().err
    cohort.write_text("record,subject\na,S1\nb,S1\n")
    assert export(*reviews, *flags) == 0
    with h5py.File(out) as file:
        assert file["abp"].shape == (8, 625)
        assert (set(file["subject"]), set(file["split"])) == ({b"S1"}, {b"train"})


@pytest.mark.parametrize("flags", ["--length 0", "--rate nan", "--split 0 0 0", "--split 1 nan 1"])
def test_senseless_options_are_bad_input(tmp_path, capsys, flags):
    assert export("a.h5", "--format", "dataset", "--out", tmp_path / "set.h5", *flags.split()) == 2
    assert "review file" not in capsys.readouterr().err
