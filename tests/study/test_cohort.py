from pathlib import Path

import pytest

from coviewer import CoviewerError
from coviewer.study.worklist.cohort import CohortEntry, distinct_names, is_study, read_cohort
from tests.study.records import write_record


def test_paths_are_relative_to_the_file_and_blanks_are_allowed(tmp_path):
    header = write_record(tmp_path / "site", "a")
    rows = ["Record;Reference;Subject;Age;Sex", "site\\a;co.csv;007;61,5;F", "b.edf;;;NA;"]
    (tmp_path / "cohort.csv").write_text("\r\n".join(rows), "utf-16")
    cells = {"record": "site\\a", "reference": "co.csv", "subject": "007"}
    cells |= {"age": "61.5", "sex": "female"}
    patient = {"age": 61.5, "sex": "female"}
    assert read_cohort(tmp_path / "cohort.csv") == [
        CohortEntry(header, tmp_path / "co.csv", "007", patient=patient, columns=cells),
        CohortEntry(tmp_path / "b.edf", columns={"record": "b.edf"}),
    ]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("record,reference\n", "lists no records"),
        ("file,reference\na,b\n", "columns record"),
        ("record,reference\n,b\n", "row 2: The record is empty"),
        ("record,age\na,60\nb,300\n", "row 3: age is 300"),
        ("record,age\na,6 months\n", "Give it in years"),
        ("record,sex\na,1\n", "male, female"),
    ],
)
def test_a_faulty_cohort_names_its_fault(tmp_path, text, complaint):
    (tmp_path / "cohort.csv").write_text(text)
    with pytest.raises(CoviewerError, match=complaint):
        read_cohort(tmp_path / "cohort.csv")


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        ("/s/a.hea /s/b.hea", "a b"),
        ("/s/x/a.hea /s/y/A.hea /s/x/b.hea", "a-x A-y b"),
        ("/s/a.csv /s/a.edf", "a-csv a-edf"),
        ("/s/x/a.hea /s/y/a.hea /s/a-x.hea", "a-x-2 a-y a-x"),
        ("/s/a.hea /s/a.hea", "a a-2"),
    ],
)
def test_names_are_stems_unless_those_clash(paths, names):
    assert distinct_names([Path(each) for each in paths.split()]) == names.split()


def test_a_cohort_is_told_from_a_waveform_that_names_its_record(tmp_path):
    (tmp_path / "cohort.csv").write_text("record,age\na,60\nb,70\n")
    (tmp_path / "wave.csv").write_text("record,time_s,abp\n" + "a,0,80\n" * 9)
    names = ("", "cohort.csv", "wave.csv", "gone.csv")
    assert [is_study(tmp_path / name) for name in names] == [True, True, False, False]
