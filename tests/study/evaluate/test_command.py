import re
import shutil
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import coviewer
from coviewer.cli import main
from coviewer.review.open_review import open_review
from coviewer.simulation import simulate
from coviewer.simulation.writing import write_simulation
from coviewer.study.evaluate.measure import measure
from coviewer.study.worklist.cohort import CohortEntry
from tests.study.evaluate.mock_loop import NAMES, TOOLBOX_PERCENT

SUBJECT = "=<script>alert(1)</script>"


def evaluate(cohort, out, *flags):
    return main(["evaluate", str(cohort), "--out", str(out), "--jobs", "1", *flags])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def study(data, tmp_path_factory):
    """Both mock loops, one with a review that rejects its first three minutes, and a lost file."""
    folder = tmp_path_factory.mktemp("study")
    for path in (data / "mock-loop").iterdir():
        shutil.copyfile(path, folder / path.name)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COVIEWER_HOME", str(tmp_path_factory.mktemp("home")))
        with open_review(folder / "shock", folder / "shock.h5", "A") as review:
            review.add_episode("damping", 0, 180)
        (folder / "cohort.csv").write_text(
            "record,reference,subject,age,sex,review\n"
            f"normal,normal-reference.csv,{SUBJECT},60,male,\n"
            "lost,normal-reference.csv,,,,\n"
            "shock,shock-reference.csv,,,,shock.h5\n"
        )
        before, out = contents(folder), tmp_path_factory.mktemp("out")
        status = evaluate(folder / "cohort.csv", out)
    return folder, before, out, status


def read(study, name):
    return pd.read_csv(study[2] / f"{name}.csv")


def test_a_lost_record_is_listed_with_its_cause_and_stops_nothing(study):
    records = read(study, "records")
    assert records.status.tolist() == ["included", "failed", "included"]
    assert "lost" in records.notes[1]
    assert read(study, "failures").record.tolist() == ["lost"]
    assert study[3] == 2


def test_the_study_folder_and_its_review_are_untouched(study):
    assert contents(study[0]) == study[1]


def test_the_thesis_errors_of_the_mock_loop_are_the_toolboxes(study):
    subjects = read(study, "thesis-subjects")
    normal = subjects[subjects.subject != "shock"].set_index("estimator").rms_percent
    assert normal[list(NAMES)].tolist() == pytest.approx(TOOLBOX_PERCENT["normal"], abs=0.5)


def test_the_pairs_are_those_that_python_gives(study):
    with open_review(study[0] / "normal") as review:
        review.load_references(study[0] / "normal-reference.csv")
        review.configure(estimator="modelflow", age=60, sex="male")
        expected = review.pairs.estimate_l_min.tolist()
    pairs = read(study, "pairs").query("protocol == 'chosen' and estimator == 'modelflow'")
    assert pairs.estimate_l_min.tolist() == pytest.approx(expected)


def test_the_sweep_passes_through_the_thesis_preset(study):
    errors = read(study, "thesis-errors").set_index("estimator").loc["liljestrand"]
    sweeps = read(study, "thesis-sweeps").query("sweep == 'thresholds'")
    point = sweeps.query("min_abpsqi == 0.9 and min_hrsqi == 0.9").iloc[0]
    columns = ["pairs", "available_percent", "gross_percent", "average_percent", "average_l_min"]
    assert point[columns].tolist() == pytest.approx(errors[columns].tolist())
    assert sweeps.pairs.max() > point.pairs


def test_every_analysis_obeys_the_review_and_the_automatic_one_does_not(study):
    assert read(study, "review").pairs.tolist() == [22, 19]
    earliest_s = read(study, "pairs").query("record == 'shock'").groupby("protocol").time_s.min()
    assert earliest_s.pop("automatic") == 60
    assert earliest_s.min() > 180


def test_the_report_stands_alone_and_keeps_text_as_text(study):
    page, tags = (study[2] / "report.html").read_text("utf-8"), []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(page)
    assert not {"script", "link"} & {tag for tag, _ in tags}
    sources = [attributes["src"] for tag, attributes in tags if tag == "img"]
    assert len(sources) == 7
    assert all(source.startswith("data:image/png") for source in sources)
    assert "=&lt;script&gt;" in page
    assert read(study, "records").subject[0] == f"'{SUBJECT}"
    assert "Modelflow needs the patient" in page
    assert not re.search(r">\s*nan\s*<", page, re.IGNORECASE)
    assert all((study[2] / name).exists() for name in re.findall("<code>(.*?)</code>", page))


def test_the_report_opens_with_what_the_mock_loop_shows(study):
    opening = (study[2] / "report.html").read_text("utf-8").partition("<nav>")[0]
    assert "Liljestrand-Zander did worse than the mean-pressure control" in opening
    assert "trended backwards" in opening
    assert "With 2 subjects, none of this" in opening
    assert "95% interval" not in opening
    assert read(study, "sun-tests").t_p.isna().all()
    assert not (study[2] / "combined-weights.csv").exists()


def test_the_constant_control_predicts_each_reference_by_the_records_others(study):
    own = read(study, "pairs").query("protocol == 'chosen' and estimator == 'liljestrand'")
    own = own.query("calibration == 'least-squares'")
    references = own.groupby("record").reference_l_min
    others = (references.transform("sum") - own.reference_l_min) / (
        references.transform("size") - 1
    )
    row = read(study, "estimators").set_index("estimator").loc["constant"]
    assert row.pairs == len(own)
    assert row.rms_percent == pytest.approx(
        100 * np.sqrt(np.mean((others / own.reference_l_min - 1) ** 2))
    )


def test_python_returns_the_tables_that_the_command_writes(study, tmp_path):
    out = shutil.copytree(study[2], tmp_path / "out")
    (out / "report.html").unlink()
    with pytest.warns(UserWarning, match="lost was left out"):
        tables = coviewer.evaluate(str(study[0] / "cohort.csv"), out, min_pairs=np.int64(2))
    assert {*tables, "failures"} == {path.stem for path in study[2].glob("*.csv")}
    for name in ("estimators", "conclusions"):
        pd.testing.assert_frame_equal(tables[name], read(study, name), check_dtype=False)
    assert (out / "report.html").exists()


def test_python_keeps_no_file_unless_it_is_given_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cohort.csv").write_text("record\nlost\n")
    with pytest.warns(UserWarning, match="lost"):
        assert list(coviewer.evaluate("cohort.csv")) == ["records"]
    assert [path.name for path in tmp_path.iterdir()] == ["cohort.csv"]


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ({"min_pairs": "5"}, "whole number"),
        ({"jobs": 0}, "from 1"),
        ({"estimater": "herd"}, "Did you mean estimator"),
        ({"out": 3}, "must be a path"),
    ],
)
def test_python_refuses_bad_arguments_with_the_remedy(arguments, remedy):
    with pytest.raises(coviewer.CoviewerError, match=remedy):
        coviewer.evaluate("cohort.csv", **arguments)


def test_stricter_rules_reuse_the_measurements_and_leave_no_stale_table(
    study, tmp_path, monkeypatch
):
    out = shutil.copytree(study[2], tmp_path / "out")
    monkeypatch.setattr("coviewer.study.evaluate.run.measure", lambda *_: 1 / 0)
    evaluate(study[0] / "cohort.csv", out, "--exclude-kind", "damping", "--min-pairs", "22")
    assert pd.read_csv(out / "records.csv").status.tolist() == [
        "too few pairs",
        "failed",
        "excluded",
    ]
    assert {path.name for path in out.glob("*.csv")} == {"records.csv", "failures.csv"}
    assert "No record has 22 references" in (out / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        (["--min-pairs", "1"], "2 or more"),
        (["--reference-error", "nan"], "0 to 100"),
        (["--exclude-kind", "dampign"], "Choose from"),
    ],
)
def test_bad_rules_are_refused_with_the_remedy(study, flags, remedy, capsys):
    assert evaluate(study[0] / "cohort.csv", study[2], *flags) == 2
    assert remedy in capsys.readouterr().err


def test_it_will_not_write_beside_the_recordings(study, capsys):
    assert evaluate(study[0] / "cohort.csv", study[0]) == 2
    assert "own folder" in capsys.readouterr().err


def test_a_table_never_replaces_the_cohort_file(tmp_path, capsys):
    cohort = tmp_path / "records.csv"
    cohort.write_text("record\nelsewhere/lost\n")
    assert evaluate(cohort, tmp_path) == 2
    assert "would replace" in capsys.readouterr().err
    assert cohort.read_text() == "record\nelsewhere/lost\n"


def test_a_simulated_vasopressor_raises_the_estimated_resistance(tmp_path):
    write_simulation(simulate("vasopressor", hours=3), tmp_path / "patient")
    doses = tmp_path / "doses.csv"
    doses.write_text("time_s,drug,dose\n0,Neo-Synephrine,0.5\n5520,Neo-Synephrine,1.2\n")
    found = measure(CohortEntry(tmp_path / "patient.hea", medications=doses), {}, {})
    assert "no references" in found["about"]["notices"][-1]
    changes = pd.DataFrame(found["dose_changes"])
    assert changes.estimator.tolist() == ["liljestrand", "combined"]
    assert np.all(changes.as_expected & (changes.resistance_percent > 5))
