"""Agreement over a study."""

import json

import h5py
import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score
from statsmodels.stats import inter_rater

import coviewer
from coviewer.cli import main
from tests.benchmarks.agreement_coverage import coverage
from tests.study.records import judge_beats, pulses, review_of, save_review, write_record

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
BAD = {"A": [(5, 12), (3, 4), (10, 25), (7, 9)], "B": [(5, 10), (8, 9), (11, 25), (7, 9)]}
SECONDS = np.arange(2, 28)


def is_bad(reviewer):
    return np.array([(first <= SECONDS) & (last >= SECONDS) for first, last in BAD[reviewer]])


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Four records that A and B reviewed, one of them adjudicated, and one that only A did."""
    folder = tmp_path_factory.mktemp("study")
    records = [write_record(folder, f"r{n}", pulses(30, diastolic=60 + n)) for n in range(6)]
    for reviewer, runs in BAD.items():
        for record, run in zip(records, runs, strict=False):
            save_review(record, reviewer, (1.5, 27.5), [run])
    save_review(records[0], "C (consensus)", (0, 30), [(5, 12)])
    save_review(records[4], "A", (1.5, 27.5))
    rows = [f"r{n},p{n // 2}" for n in range(6)]
    (folder / "cohort.csv").write_text("\n".join(["record,subject", *rows]), encoding="utf-8")
    return folder


def facts_of(capsys, *words):
    assert main(["agree", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def test_the_pooled_kappa_of_two_is_scikit_learns_and_a_consensus_is_no_rater(study, capsys):
    found = facts_of(capsys, study / "*.review.h5")
    pooled, one, other = found["study"], is_bad("A"), is_bad("B")
    assert (pooled["records"], pooled["beats"], pooled["method"]) == (4, one.size, "cohen")
    assert pooled["kappa"] == pytest.approx(cohen_kappa_score(one.ravel(), other.ravel()))
    assert pooled["kappa_interval"][0] < pooled["kappa"] < pooled["kappa_interval"][1] <= 1
    rows = found["records"]
    assert [row["kappa"] for row in rows] == pytest.approx([*map(cohen_kappa_score, one, other)])
    assert [row["open_disagreements"] for row in rows] == [0, 2, 1, 0]
    scored = [(each["reviewer"], each["records"]) for each in pooled["algorithm"]]
    assert scored == [("A", 5), ("B", 4), ("consensus", 1)]
    assert facts_of(capsys, study) == found
    alone = facts_of(capsys, study / "r1.*.review.h5")
    assert alone == {key: rows[1][key] for key in alone}


def test_the_cohort_gives_the_subjects_in_the_command_in_python_and_in_the_card(
    study, capsys, tmp_path
):
    cohort, out = study / "cohort.csv", tmp_path / "set.h5"
    pooled = facts_of(capsys, study / "*.review.h5", "--cohort", cohort)["study"]
    assert pooled["subjects"] == 2
    with pytest.warns(UserWarning, match="With 2 subjects"):
        tables = coviewer.agree(cohort)
    assert [*tables["study"].loc[0, ["kappa_low", "kappa_high"]]] == pooled["kappa_interval"]
    assert tables["records"].subject.tolist() == ["p0", "p0", "p1", "p1"]
    assert tables["disagreements"].open.tolist() == [False, True, True, True]
    coviewer.export(cohort, "dataset", out, one_per_record=True, no_names=True)
    with h5py.File(out) as file:
        carried = json.loads(file["card"][()])["agreement"]
    assert carried["kappa"] == pytest.approx(pooled["kappa"])
    assert carried["reviewers"] == ["reviewer-2", "reviewer-3"]
    assert main(["agree", str(cohort)]) == 0
    headline = capsys.readouterr().out.splitlines()[0]
    assert headline in out.with_suffix(".card.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("hands", [["ABC", "ABC", "ABC"], ["AB", "BC", "CA"]])
def test_the_pooled_kappa_of_three_is_statsmodels(hands):
    rng, reviews, ratings = np.random.default_rng(0), [], []
    for number, hand in enumerate(hands):
        ratings.append(rng.choice(["good", "bad", "uncertain"], (12, len(hand)), p=[0.6, 0.3, 0.1]))
        record = coviewer.from_arrays(pulses(16, diastolic=60 + number), 125, name=f"r{number}")
        for reviewer, verdicts in zip(hand, ratings[-1].T, strict=True):
            reviews.append(coviewer.open_review(record, reviewer=reviewer))
            reviews[-1].mark_reviewed(1.5, 13.5)
            for second, verdict in enumerate(verdicts, 2):
                judge_beats(reviews[-1], second, second, str(verdict))
    tables = coviewer.agree(reviews)
    votes, _ = inter_rater.aggregate_raters(np.concatenate(ratings))
    assert tables["study"].kappa[0] == pytest.approx(inter_rater.fleiss_kappa(votes))
    assert tables["pairs"].reviewers.tolist() == ["A, B", "A, C", "B, C"]


def test_the_algorithms_figures_are_those_of_all_beats_together():
    reviews = []
    for number, last in enumerate([14, 22]):
        pressure = pulses(30, diastolic=60 + number)
        pressure[1250:2250] += 5 * (pressure[1250:2250] - 60)
        for _ in "AB":
            reviews.append(review_of(pressure, reviewed=(0, 30), name=f"r{number}"))
            judge_beats(reviews[-1], 10, 11, "good")
            judge_beats(reviews[-1], 12, last, "bad")
    bad, flagged = (
        np.concatenate([each.beats[name] == 0 for each in reviews[::2]])
        for name in ("good", "automatic_good")
    )
    score, hits = coviewer.agree(reviews)["algorithm"].iloc[0], (bad & flagged).sum()
    assert (score.sensitivity, score.precision) == (hits / bad.sum(), hits / flagged.sum())
    assert 0 <= score.sensitivity_low < score.sensitivity < score.sensitivity_high


@pytest.mark.parametrize("subjects", [3, 13])
def test_the_interval_holds_the_truth_though_subjects_differ(subjects):
    assert 0.88 <= coverage(subjects, studies=100, seed=1) < 1


def test_records_with_one_review_each_are_refused(study, capsys):
    assert main(["agree", str(study / "*.A.review.h5")]) == 2
    assert "two reviews or more" in capsys.readouterr().err
