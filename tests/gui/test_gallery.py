import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from coviewer import from_arrays
from coviewer.recording import open_recording
from coviewer.review.open_review import open_state
from coviewer.review.review import Review
from tests.review.generated import FS_HZ, pulses, with_humps

HUMPS_S = (100, 112), (400, 416), (700, 708)


def generated(drive, pressure):
    return drive(open_state(from_arrays(pressure, FS_HZ), None, "A"))


def flushed(count):
    pressure = pulses(60 * (count + 1))
    for minute in range(1, count + 1):
        pressure[60 * minute * FS_HZ : (60 * minute + 4) * FS_HZ] = 300
    return pressure


def click_tile(user, number):
    grid = user.window.gallery.grid
    QTest.mouseClick(grid, Qt.MouseButton.LeftButton, pos=grid.rect_of(number).center().toPoint())


def good_share(user, start_s, end_s):
    beats = user.result.beats
    return user.result.verdicts.good[(start_s < beats.onset_s) & (beats.onset_s < end_s)].mean()


@pytest.fixture
def flushes(drive):
    user = generated(drive, flushed(14))
    user.press("Q")
    return user


def test_three_real_hours_are_cleared_and_signed_off_in_thirty_keys(drive, icu_record):
    user = drive(open_state(open_recording(icu_record), None, "A"))
    gallery, keys = user.window.gallery, []

    def press(key):
        keys.append(key)
        user.press(key)
        user.settle()

    press("Q")
    while gallery.isVisible() and len(keys) < 40:
        kinds = {tile.subject.kind for tile in gallery.page.tiles}
        # The swing is motion, and the pulseless 41 s a cuff on the same arm.
        if kinds & {"excursion", "no-pulse"}:
            press("A")
        press("Return")
    assert len(keys) <= 30
    assert [each.reviewer for each in user.decisions.sign_offs] == ["A"]
    assert good_share(user, 6180, 6348) == 0
    assert good_share(user, 7200, 10800) > 0.98
    assert user.window.queue.table.when_empty.startswith("Signed off by A")
    assert Review(user.workspace.state).queue.empty


def test_a_page_with_a_flipped_tile_is_one_step_of_undo(flushes):
    gallery = flushes.window.gallery
    assert not flushes.window.panes.isVisible()
    assert gallery.title.text() == "Flush: 14 places, left out. Are they all artifact?"
    places = [tile.subject for tile in gallery.page.tiles]
    click_tile(flushes, 2)
    flushes.press("Return")
    flushes.settle()
    statuses = {row[:2]: row.status for row in flushes.decisions.episodes}
    assert [statuses[place.episode[:2]] for place in places] == [
        "rejected" if number == 2 else "accepted" for number in range(12)
    ]
    assert len(gallery.page.tiles) == 2
    flushes.press("Ctrl+Z")
    flushes.settle()
    assert not flushes.decisions.episodes + flushes.decisions.reviewed + flushes.decisions.verdicts
    assert [tile.subject.span for tile in gallery.page.tiles] == [place.span for place in places]


def test_a_tile_opens_in_the_panes_and_returns_with_its_flips(flushes):
    gallery, workspace = flushes.window.gallery, flushes.workspace
    flushes.press("Space", "Right", "O")
    assert workspace.selection.place == gallery.page.tiles[1].subject
    assert flushes.focused is flushes.window.panes.pressure
    assert all(map(workspace.viewport.shows, workspace.selected_span_s))
    flushes.press("Esc")
    assert gallery.isVisible()
    assert [gallery.grid.is_bad(tile) for tile in gallery.page.tiles[:2]] == [False, True]
    flushes.press("Esc")
    assert flushes.focused is flushes.window.panes.pressure


def test_no_key_in_the_gallery_edits_the_hidden_panes(flushes):
    flushes.press("M", "Shift+M", "1", "I", "T", "Del", "U", "Ctrl+A", "M")
    assert not flushes.workspace.state.history.undoable


def test_more_like_this_labels_the_alike_at_once(drive):
    user = generated(drive, with_humps(pulses(900), *HUMPS_S))
    user.look_at(98, 20)
    user.drag(102.0, 108.0)
    user.press("5", "L")
    user.settle()
    user.press("Return")
    assert all(good_share(user, *span_s) < 0.5 for span_s in HUMPS_S[1:])
    assert good_share(user, 120, 390) == 1
    assert {(row.kind, row.status) for row in user.decisions.episodes} == {
        ("high-frequency", "accepted")
    }
    assert len(user.decisions.episodes) >= 3


def test_a_shape_is_judged_whole_and_recorded_as_unseen(drive):
    user = generated(drive, with_humps(pulses(900), *HUMPS_S))
    user.press("Shift+L")
    user.settle()
    gallery, before = user.window.gallery, user.result.verdicts.good
    assert gallery.title.text().startswith(f"{len(before):,} beats in ")
    count = int(gallery.page.tiles[0].caption.split()[0])
    user.press("O")
    assert gallery.title.text().endswith("of one shape, the least typical first")
    user.press("Esc", "B")
    judged_s = user.result.beats.onset_s[before & ~user.result.verdicts.good]
    assert len(judged_s) == count
    assert np.any([(a - 1 < judged_s) & (judged_s < b + 1) for a, b in HUMPS_S], axis=0).all()
    assert not any(each.shown for each in user.decisions.verdicts)
    assert not user.decisions.reviewed
