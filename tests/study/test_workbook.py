"""The workbook, `analyze` and Python give the same numbers, and users' text stays text."""

import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from coviewer import CoviewerError, export_results, open_review
from coviewer.cli import main
from coviewer.study.spreadsheet import from_text
from tests.review.generated import damped_and_flushed, pulses, write_wfdb

TEXTS = ["=1+1", "#N/A", "-5 mL", "007", "größer 李明"]


@pytest.fixture
def review(tmp_path):
    record = write_wfdb(tmp_path / "data", damped_and_flushed())
    with open_review(record, tmp_path / "data" / "mine.h5", "=reviewer") as review:
        review.add_reference(100, 5.0)
        review.set_quality(10, 20, "bad")
        review.configure(hypotension_mmhg=94)
        for number, text in enumerate(TEXTS):
            review.add_period(text, 50 * number, 50 * number + 70)
            review.add_event(10 * number, text)
        yield review


def read(reader, *where):
    texts = dict.fromkeys(("name", "text", "baseline", "clock"), str)
    return reader(*where, converters=texts, keep_default_na=False, na_values=[""])


def assert_same(found, expected):
    for name in {"name", "text", "baseline", "clock"} & {*found}:
        found[name] = ["" if pd.isna(cell) else from_text(cell) for cell in found[name]]
    assert_frame_equal(found, expected, check_dtype=False, atol=1e-6, rtol=1e-9)


def test_all_three_give_the_same_tables(review, tmp_path):
    book, folder = export_results(review, tmp_path / "r.xlsx"), tmp_path / "data"
    words = ["analyze", folder / "patient", "--review", folder / "mine.h5", "--out", tmp_path]
    assert main([*map(str, words), "--jobs", "1"]) == 0
    assert review.periods.hypotension_s[0] > 0
    for name in ("minutes", "periods", "events"):
        assert_same(read(pd.read_excel, book, name), getattr(review, name))
        assert_same(read(pd.read_csv, tmp_path / "patient" / f"{name}.csv"), getattr(review, name))
    assert "\n'=1+1," in (tmp_path / "patient" / "periods.csv").read_text("utf-8-sig")
    assert not (tmp_path / "periods.csv").exists()


def test_the_workbook_holds_no_formula_and_explains_every_column(review, tmp_path):
    review.add_event(99, "bell\x07")
    book = openpyxl.load_workbook(export_results(review, tmp_path / "r.xlsx"))
    assert book.sheetnames == ["summary", "periods", "minutes", "events", "method"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "b"}
    assert [cell.value for cell in book["events"]["B"]] == ["text", *TEXTS, "bell\ufffd"]
    method = {row[0]: row[1] for row in book["method"].values}
    assert {*review.periods, *review.minutes, *review.events} <= {*method}
    assert (method["hypotension_mmhg_min"], method["estimator"]) == ("mmHg·min", "liljestrand")
    assert "under 94 mmHg" in method["Hypotension"]


def test_the_summary_tells_who_signed_and_what_cleaning_changed(review, tmp_path):
    def summary():
        book = openpyxl.load_workbook(export_results(review, tmp_path / "r.xlsx"))
        return {row[0]: row[1:] for row in book["summary"].values}

    assert "not signed off" in summary()["Signed off by"][0]
    while len(queue := review.queue):
        counted = queue.counted[0]
        review.decide(queue[queue.counted == counted], "good" if counted else "bad")
    review.sign_off()
    review.add_event(250, "after signing")
    review.add_periods_around("signing")
    found, facts, whole = summary(), review.summary["sign_off"], review.periods.iloc[0]
    assert (found["Signed off by"][0], found["Statement"][0]) == ("=reviewer", facts["statement"])
    for title, name in (
        ("Usable", "usable_share"),
        ("Seen by the reviewer", "seen_share"),
        ("Left out by the review", "left_out_s"),
        ("Spot check: 95% upper bound", "spot_check_upper_bound"),
    ):
        assert found[title][0] == pytest.approx(facts[name])
    assert found["Mean"][:3] == pytest.approx(
        [whole.raw_mean_mmhg, whole.rules_mean_mmhg, whole.mean_mmhg]
    )


def test_its_events_load_again_and_a_wrong_name_is_refused(review, tmp_path):
    other = open_review(tmp_path / "data" / "patient")
    other.load_events(export_results(review, tmp_path / "r.xlsx"))
    assert list(other.events.text) == [text for text in TEXTS if text != "#N/A"]
    with pytest.raises(CoviewerError, match=r"End it in \.xlsx"):
        export_results(review, tmp_path / "r.csv")
    (tmp_path / "folder.xlsx").mkdir()
    with pytest.raises(CoviewerError, match="cannot be written"):
        export_results(review, tmp_path / "folder.xlsx")


def test_a_study_gets_one_table_of_all_periods_also_when_resumed(review, tmp_path):
    folder, out = tmp_path / "data", tmp_path / "out"
    write_wfdb(folder, pulses(70), "second")
    cohort = folder / "cohort.csv"
    cohort.write_text("record,review,subject\npatient,mine.h5,A\nlost,,B\nsecond,,C\n")
    for _run in range(2):
        main(["analyze", "--cohort", str(cohort), "--out", str(out), "--jobs", "1"])
        study = read(pd.read_csv, out / "periods.csv")
        assert list(study.record) == ["patient"] * 6 + ["second"]
        assert list(study.subject) == ["A"] * 6 + ["C"]
        assert_same(study.iloc[:6, 3:].copy(), review.periods)
        (out / "periods.csv").unlink()
