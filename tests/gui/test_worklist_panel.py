"""Working through a study's records."""

import gc
import threading
import weakref

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

import coviewer
from coviewer.cli import main
from coviewer.gui.shell import open_recording as opening
from coviewer.review.storage import read_summary
from coviewer.review.vocabulary import default_vocabulary, read_vocabulary
from tests.gui.driver import LEFT, PLAIN
from tests.gui.team import answer, cells, open_worklist, sign_in, step
from tests.study.records import pulses, save_review, write_record


def write_study(folder, count):
    for number in range(count):
        write_record(folder, f"r{number:02}", pulses(20, diastolic=60 + number / 2))
    return folder


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path / "study", 4)


@pytest.fixture
def user(drive):
    user = drive()
    sign_in(user, "A")
    return user


def name_of(user):
    return user.workspace.state.recording.name


def test_fifty_records_in_turn_leak_no_lock_and_no_review(user, tmp_path):
    study = write_study(tmp_path / "study", 50)
    panel, seen = open_worklist(user, study), []
    for number in range(50):
        user.press("Ctrl+Right")
        user.qtbot.waitUntil(
            lambda name=f"r{number:02}": bool(user.result) and name_of(user) == name, timeout=20_000
        )
        assert not user.workspace.state.read_only
        assert len(list(study.glob("*.lock"))) == 1
        seen.append(weakref.ref(user.workspace.state))
        if number % 5 == 0:
            user.press("M")
    step(user, "Ctrl+W")
    assert [row[1] for row in cells(panel.table)] == ["started", *["new"] * 4] * 10
    assert [read_summary(path).reviewed_s for path in study.glob("*.h5")] == [10] * 10
    assert {path.suffix for path in study.iterdir()} == {".hea", ".dat", ".h5"}
    for thread in threading.enumerate():
        if thread.name == "indices":  # Cancelled, it holds its review until it next reports.
            thread.join()
    gc.collect()
    assert not [state for state in seen if state()]


def test_the_next_record_is_analysed_beforehand_and_holds_no_lock(user, study):
    open_worklist(user, study)
    step(user)
    user.settle()
    assert [path.name for path in study.glob("*.lock")] == ["r00.A.review.h5.lock"]
    was_ready = []
    user.workspace.result_changed.connect(lambda: was_ready.append(user.result is not None))
    step(user)
    assert set(was_ready) == {True}
    assert not list(study.glob("*.h5"))


def test_hasty_keys_end_on_the_right_record_and_a_broken_one_is_stepped_past(user, study):
    (study / "r02.dat").unlink()
    write_record(study / "below", "r011")
    opening.open_path(user.window, study / "r00")
    user.settle()
    step(user)
    user.press(*["Ctrl+Left", "Ctrl+Right"] * 4)
    user.settle()
    user.settle()
    assert name_of(user) == "r01"
    assert not user.workspace.state.read_only
    step(user)
    assert "r02" in user.window.warning.message.text()
    user.click_button("Next record ›")
    user.settle()
    assert name_of(user) == "r03"
    step(user)
    assert user.window.status.keys.text() == "There is no later record in the folder."
    assert len(list(study.glob("*.lock"))) == 1


def test_flags_exclusions_and_deals_steer_the_steps_and_stay_text(user, study):
    panel = open_worklist(user, study)
    user.choose(panel.shown, "all")
    user.click_cell(panel.table, 0)
    user.click_button("Exclude…")
    answer(user, "<b>wrong</b> patient")
    user.click_button("Flag…")
    answer(user, "=1+1")
    assert cells(panel.table)[0][1] == "excluded ⚑"
    assert panel.details.text() == "Excluded: <b>wrong</b> patient\nFlagged by A: =1+1"
    assert panel.details.textFormat() == Qt.TextFormat.PlainText
    assert "&lt;b&gt;wrong" in panel.table.model().index(0, 1).data(Qt.ItemDataRole.ToolTipRole)

    user.click_button("Deal…")
    answer(user, "A")
    assert "two or more" in user.dialog.refusal.text()
    answer(user, "A, B")
    hands = {row[0]: row[6] for row in cells(panel.table)}
    assert sorted(hands.values()) == ["", "A", "A, B", "B"]
    user.choose(panel.shown, "mine")
    mine = [name for name, hand in hands.items() if "A" in hand]
    for name in [*mine, mine[-1]]:
        step(user)
        assert name_of(user) == name
    user.press("W", "M", "Ctrl+S")
    user.settle()
    user.settle()
    assert cells(panel.table)[1][:6] == [f"▸ {mine[1]}", "done", "0.01", "0", "–", "A"]


def test_a_dropped_cohort_gives_a_new_review_its_row_and_vocabulary_but_no_file(user, study):
    (study / "co.csv").write_text("time_s,co_l_min\n15,5.5\n")
    (study / "drugs.csv").write_text("time_s,drug,dose\n5,dobutamine,2\n")
    (study / "vocabulary.toml").write_text('[[kind]]\nname = "pump"\nkey = "1"\n')
    (study / "cohort.csv").write_text(
        "record,reference,age,sex,medications\nr01,co.csv,71,f,drugs.csv\nr03,gone.csv,,,\n"
    )
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(study / "cohort.csv")])
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, dropped, LEFT, PLAIN))
    user.settle()
    user.click_button("Open blind")
    was_blind = []
    user.workspace.opened.connect(lambda: was_blind.append(user.workspace.is_blind))
    step(user)
    decisions = user.decisions
    assert [each[:2] for each in decisions.references] == [(15, 5.5)]
    assert [each.drug for each in decisions.doses] == ["dobutamine"]
    assert (decisions.settings.flat()["age"], decisions.settings.flat()["sex"]) == (71, "female")
    assert [kind.name for kind in decisions.vocabulary] == ["pump"]
    step(user)
    assert "references were left out" in user.window.hint.message.text()
    assert was_blind == [True, True]
    user.press("M", "Ctrl+W")
    assert [path.name for path in study.glob("*.h5*")] == ["r03.A.review.h5"]
    assert read_summary(study / "r03.A.review.h5").was_blind


def test_a_review_that_is_open_elsewhere_still_opens_blind(user, study):
    with coviewer.open_review(study / "r00", study / "r00.A.review.h5", "A") as elsewhere:
        elsewhere.save()
        open_worklist(user, study)
        user.click_button("Open blind")
        user.window.stepper.step(1)
        user.settle()
        assert user.workspace.state.read_only
        assert user.workspace.is_blind


def test_the_vocabulary_is_saved_edited_and_loaded(steady, tmp_path):
    path = tmp_path / "kinds.toml"
    steady.run("save-vocabulary")
    steady.give_file(path)
    assert read_vocabulary(path) == default_vocabulary()
    path.write_text(
        path.read_text("utf-8").replace('"Flush"', '"<b>Spülung \\"x\\""'), encoding="utf-8"
    )
    steady.run("load-vocabulary")
    steady.give_file(path)
    assert steady.decisions.kind("flush").title == '<b>Spülung "x"'
    steady.run("save-vocabulary")
    steady.give_file(tmp_path / "again.toml")
    assert read_vocabulary(tmp_path / "again.toml") == steady.decisions.vocabulary


def test_a_folder_is_named_to_the_command(qapp, study, tmp_path, capsys):
    assert main([str(study), "--screenshot", str(tmp_path / "list.png")]) == 0
    assert (tmp_path / "list.png").exists()
    (tmp_path / "empty").mkdir()
    assert main([str(tmp_path / "empty"), "--screenshot", str(tmp_path / "none.png")]) == 2
    assert "holds no recordings" in capsys.readouterr().err


def test_someone_who_was_dealt_nothing_is_told_the_way_on(user, study):
    panel = open_worklist(user, study)
    user.click_button("Deal…")
    answer(user, "B, C")
    assert not panel.table.rows
    assert panel.details.text().startswith("You are A. Give the name")


def test_the_worklist_shows_open_disagreements_and_the_pooled_agreement_unless_blind(user, study):
    for name in ("r00", "r01"):
        for reviewer, last in (("B", 8), ("C", 10)):
            save_review(study / f"{name}.hea", reviewer, (0.5, 18.5), [(5, last)])
    save_review(study / "r01.hea", "B (consensus)", (0, 20), [(5, 10)])
    with pytest.warns(UserWarning):
        coviewer.export(study, "dataset", study / "set.h5")
    panel = open_worklist(user, study)
    user.settle()
    user.settle()
    assert [row[4] for row in cells(panel.table)] == ["1", "0", "–", "–"]  # And no row for set.h5.
    panel.tabs.setCurrentWidget(panel.agreement)
    user.settle()
    assert panel.agreement.headline.text().startswith("Cohen's kappa 0.73 (95% interval 0.73 to")
    assert [row[0] for row in cells(panel.agreement.algorithm)] == ["B", "C", "consensus"]
    user.click_cell(panel.agreement.records, 1, double=True)
    user.settle()
    assert name_of(user) == "r01"
    user.run("blind")
    user.settle()
    assert not panel.agreement.records.isVisible() and not panel.agreement.headline.text()
    assert {row[4] for row in cells(panel.table)} == {"–"}


def test_names_stay_whole_in_a_narrow_worklist(user, tmp_path):
    name = "icu_bed12_second_morning"
    write_record(tmp_path / "study", name, pulses(20))
    table = open_worklist(user, tmp_path / "study").table
    user.window.panels.show("reviewers")
    user.window.panels.show("worklist")
    user.settle()
    assert table.columnWidth(0) > table.fontMetrics().horizontalAdvance(name)
    assert not table.isColumnHidden(1) and not table.horizontalScrollBar().maximum()
