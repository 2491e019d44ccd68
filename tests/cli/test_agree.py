import json

import pytest

from coviewer import open_review
from coviewer.cli import main
from tests.study.records import judge_beats, write_record


def saved(folder, reviewer, reviewed, bad):
    with open_review(write_record(folder, "a"), folder / f"{reviewer}.h5", reviewer) as review:
        review.mark_reviewed(*reviewed)
        judge_beats(review, *bad, "bad")
    return str(folder / f"{reviewer}.h5")


def test_json_follows_the_contract_and_is_strict(tmp_path, capsys):
    paths = [
        saved(tmp_path, "A", (4.5, 104.5), (10, 29)),
        saved(tmp_path, "B", (4.5, 104.5), (20, 39)),
        saved(tmp_path, "C", (110, 120), (112, 113)),
    ]
    assert main(["agree", *paths, "--json"]) == 0
    found = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert [(pair["reviewers"], pair["beats"], pair["kappa"]) for pair in found["pairs"]] == [
        (["A", "B"], 100, pytest.approx((0.8 - 0.68) / 0.32)),
        (["A", "C"], 0, None),
        (["B", "C"], 0, None),
    ]
    assert "marked as reviewed" in found["pairs"][1]["why_no_kappa"]
    assert main(["agree", *paths[:2]]) == 0
    text = capsys.readouterr().out
    assert "A and B: Cohen's kappa 0.375 on 100 beats" in text and "2 disagreements" in text


def test_one_review_or_a_missing_one_is_bad_input(tmp_path, capsys):
    path = saved(tmp_path, "A", (0, 9), (2, 3))
    assert main(["agree", path]) == main(["agree", path, str(tmp_path / "B.h5")]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert "two reviews or more" in printed.err and "no review file" in printed.err
