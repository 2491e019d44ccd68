"""A small team's whole job: label, compare, adjudicate and export."""

import hashlib
import shutil

import h5py
import numpy as np
import pandas as pd
import pytest
import wfdb

from coviewer.gui.features.datasets.export_dialog import ExportForm
from coviewer.review.verdicts import BAD
from tests.gui.team import open_worklist, sign_in, step, tick

FS_HZ = 250
RECORDS = ("a109l", "a170s")


def label_span(user, start_s, end_s, key):
    user.drag(start_s, end_s)
    user.press(key, "Esc")


def label_records(user, *, flush_s, bad_s):
    """The first 30 s of each record. Returns each flush, and the samples of the bad beats."""
    drawn = {}
    for name in RECORDS:
        step(user)
        assert user.workspace.state.recording.name == name
        user.look_at(0, 35)
        user.press("Ctrl+A", "G", "Esc")
        user.look_at(0, 30)
        label_span(user, *flush_s, "R")
        label_span(user, *flush_s, "1")
        label_span(user, *bad_s, "B")
        user.press("M")
        (flush,) = [each for each in user.decisions.episodes if each.status == "accepted"]
        beats, is_bad = user.result.beats, user.result.verdicts.reviewer == BAD
        bad = range(beats.onset[is_bad][0], beats.end[is_bad][-1])
        assert np.array([bad.start, bad.stop]) / FS_HZ == pytest.approx(bad_s, abs=1)
        assert np.array(flush[:2]) / FS_HZ == pytest.approx(flush_s, abs=0.4)
        drawn[name] = flush, bad
    user.press("Ctrl+W")
    return drawn


def export(user, scope, format, out):
    user.run("export-labels")
    form = user.dialog.findChild(ExportForm)
    user.choose(form.scope, scope)
    user.choose(form.format, format)
    user.click_button("Export…")
    if format != "dataset":
        out.mkdir()
    user.give_file(out)
    user.settle()
    assert user.window.hint.message.text().startswith("Exported 2 reviews")


def digests(folder):
    paths = [*folder.glob("*.A.review.h5"), *folder.glob("*.B.review.h5")]
    return {path.name: hashlib.sha256(path.read_bytes()).digest() for path in paths}


def test_two_reviewers_one_blind_are_adjudicated_and_exported(drive, data, tmp_path):
    study = tmp_path / "study"
    study.mkdir()
    for name in RECORDS:
        for source in (data / "challenge2015").glob(f"{name}.*"):
            shutil.copyfile(source, study / source.name)
    user = drive()
    window = user.window
    sign_in(user, "A")
    worklist = open_worklist(user, study)
    of_a = label_records(user, flush_s=(5, 8), bad_s=(15, 16))
    sign_in(user, "B")
    user.click_button("Open blind")
    of_b = label_records(user, flush_s=(5, 10), bad_s=(22, 24))
    user.click_button("Open blind")
    originals = digests(study)
    assert len(originals) == 4

    # A third takes A's flush, A's word on 15 s, and B's on 22 s: both stretches of beats are bad.
    sign_in(user, "C")
    for place in range(len(RECORDS)):
        user.click_cell(worklist.table, place, double=True)
        user.settle()
        user.run("panel-reviewers")
        user.settle()
        panel = window.panels.show("reviewers")
        for row in range(2):
            tick(user, panel.reviews, row)
        comparison = window.raters.comparison
        assert comparison.lanes.isVisible()
        assert comparison.lanes.names == ["A", "B"]
        assert panel.reviews.model().index(1, 1).data() == "30 s, blind"
        assert 0 < float(panel.figures.pairs.rows[0][3]) < 1
        user.click_button("Adjudicate")
        user.settle()
        user.settle()
        bar = window.raters.adjudicator
        assert bar.count.text() == "3 of 3 left"
        user.press("F7", "Ctrl+Z", "Shift+D")  # A slip, taken back.
        assert bar.current == comparison.disagreements[0]
        user.press("F6")
        assert bar.count.text() == "2 of 3 left"

        # The rest is done another day.
        path = user.workspace.state.store.path
        user.press("Ctrl+W", "Ctrl+O")
        user.give_file(path)
        user.settle()
        user.settle()
        assert bar.count.text() == "2 of 3 left"
        user.press("F6", "F7")
        assert bar.count.text() == "All 3 decided"
        user.run("panel-reviewers")
        window.panels.show("worklist")
    assert digests(study) == originals

    export(user, "final", "dataset", tmp_path / "set.h5")
    export(user, "final", "csv", tmp_path / "csv")
    export(user, "final", "wfdb", tmp_path / "wfdb")
    for name in RECORDS:
        (flush, first_bad), second_bad = of_a[name], of_b[name][1]
        source = wfdb.rdrecord(str(study / name))
        pressure = source.p_signal[:, source.sig_name.index("ABP")]
        check_tables(tmp_path / "csv" / name, flush, [first_bad, second_bad])
        check_dataset(tmp_path / "set.h5", name, pressure, flush, [first_bad, second_bad])
        labels = wfdb.rdann(str(tmp_path / "wfdb" / name), "labels")
        notes = np.array(labels.aux_note)
        edges = labels.sample[np.char.startswith(notes, "flush source=adjudication")]
        assert edges.tolist() == [flush.start, flush.end - 1]


def check_tables(folder, flush, bad_spans):
    episodes, beats = (pd.read_csv(folder / name) for name in ("episodes.csv", "beats.csv"))
    (row,) = episodes[episodes.status == "accepted"].itertuples()
    assert (row.kind, row.source) == ("flush", "adjudication")
    assert (row.start_sample, row.end_sample) == flush[:2]
    onsets = (beats.onset_s * FS_HZ).round()
    for span in bad_spans:
        assert set(beats.verdict[onsets.between(span.start, span.stop - 1)]) == {"bad"}
    assert (beats.reviewed == (beats.onset_s < 30)).all()


def check_dataset(path, name, pressure, flush, bad_spans):
    with h5py.File(path) as file:
        rows = file["record"].asstr()[:] == name
        abp, quality, confirmed = (
            file[e][:][rows].ravel() for e in ("abp", "quality", "confirmed")
        )
        kind = list(file["kinds"].asstr()[:]).index("flush")
        in_flush = file["episodes"][:][rows, kind].ravel()
    seen = 30 * FS_HZ
    np.testing.assert_allclose(abp[:seen], pressure[:seen], atol=0.01)
    assert np.flatnonzero(in_flush[:seen]).tolist() == [*range(flush.start, flush.end)]
    later = 12 * FS_HZ
    expected = [sample for span in bad_spans for sample in span]
    assert (later + np.flatnonzero(quality[later : 29 * FS_HZ] == 2)).tolist() == expected
    assert confirmed[later:seen].all()
    assert not confirmed[seen:].any()
