import numpy as np
import pytest
import wfdb

from coviewer import CoviewerError
from coviewer.review.episode_editing import dismiss
from coviewer.review.queue.ranking import review_queue
from coviewer.review.review import state_of
from coviewer.study.labels.importing import import_labels
from tests.study.records import export_results, judge_beats, result_of, review_of


def imported(path, review=None):
    review = review or review_of()
    state_of(review).apply("Import", import_labels(result_of(review), path), "import")
    return review


def spans_of(review):
    return review.episodes[["kind", "start_s", "end_s"]].to_numpy().tolist()


@pytest.fixture
def original():
    review = review_of(reviewed=(0, 60), simulated=True)
    review.add_episode("zeroing", 0, 4.504, "=1+1 血 \\n")
    review.add_episode("high-frequency", 2, 8)
    review.add_episode("occlusion", 110, 120)
    judge_beats(review, 30, 32, "bad")
    return review


@pytest.mark.parametrize(
    ("format", "name"), [("csv", "arrays/episodes.csv"), ("wfdb", "arrays.labels")]
)
def test_exported_episodes_come_back_as_proposals_on_the_same_samples(
    original, tmp_path, format, name
):
    export_results([result_of(original)], ["A"], format, tmp_path)
    result = result_of(imported(tmp_path / name))
    expected = [
        row._replace(status="proposed", source="import")
        for row in result_of(original).episodes.rows
    ]
    assert [row for row in result.episodes.rows if row.kind != "bad"] == expected
    assert {item.episode for item in review_queue(result)} >= set(expected)
    assert not result.decisions.reviewed


@pytest.mark.parametrize(
    ("format", "name"), [("csv", "arrays/beats.csv"), ("wfdb", "arrays.beats")]
)
def test_exported_beats_reject_the_same_beats(original, tmp_path, format, name):
    export_results([result_of(original)], ["A"], format, tmp_path)
    assert imported(tmp_path / name).beats.good.tolist() == original.beats.good.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "start,end,label,score\n0,10,clean,.9\n10,15,Square wave,.8\n15,20,square_wave,.7\n",
        "Kind;Start (ms);Duration (ms)\nsquare-wave;10000;10000,0\n",
        "record,class,start_sample,end_sample\nother,flush,0,9\narrays,square-wave,1250,2500\n",
        "kind,start,end,status\nsquare-wave,0:00:10,20 s,\nflush,30,40,rejected\n",
    ],
)
def test_a_models_table_is_read_in_its_own_words(tmp_path, text):
    (tmp_path / "model.csv").write_text(text)
    assert spans_of(imported(tmp_path / "model.csv")) == [["square-wave", 10, 20]]


def test_a_models_scores_are_kept(tmp_path):
    rows = "flush;10;15;0,7\nflush;15;20;0,925\nzeroing;30;40;\n"
    (tmp_path / "model.csv").write_text(f"kind;start_s;end_s;score\n{rows}")
    episodes = result_of(imported(tmp_path / "model.csv")).episodes.rows
    assert [each.score for each in episodes] == [0.925, None]


def test_a_models_annotations_may_be_brackets_or_states(tmp_path):
    marks = [(250, "(", "flush"), (499, ")", ""), (1000, "+", "(motion"), (1500, "+", "(N")]
    samples, symbols, notes = map(list, zip(*marks, strict=True))
    wfdb.wrann("a", "model", np.array(samples), symbols, aux_note=notes, fs=125, write_dir=tmp_path)
    assert spans_of(imported(tmp_path / "a.model")) == [["flush", 2, 4], ["motion", 8, 12]]


def test_a_second_import_does_not_bring_back_what_was_rejected(tmp_path):
    (tmp_path / "a.csv").write_text("kind,start_s,end_s\nflush,10,20\nflush,30,40\n")
    state = state_of(imported(tmp_path / "a.csv"))
    state.apply("Reject", dismiss(state.decisions, state.decisions.episodes[0]))
    assert import_labels(state.result, tmp_path / "a.csv") == state.decisions


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("start_s,end_s\n1,2\n", "columns kind, start_s and end_s"),
        ("kind,start_s,end_s\n", "holds no labels"),
        ("kind,start_s,end_s\nflush,1250,2500\n", "row 2: It starts outside"),
        ("kind,start_s,end_s\nflush,20,10\n", "row 2: It does not end after"),
        ("kind,start_s,end_s\nflush,20,\n", "row 2"),
        ("kind,start_s\nflush,20\n", "end_s"),
        ("label,start_s,end_s\n1,10,20\n", "does not say what was found"),
        ("record,kind,start_s,end_s\nb,flush,10,20\n", "are for 'b'"),
    ],
)
def test_a_faulty_table_names_its_fault(tmp_path, text, complaint):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(CoviewerError, match=complaint):
        imported(tmp_path / "a.csv")
