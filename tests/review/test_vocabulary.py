import pytest

from coviewer import CoviewerError
from coviewer.review.decisions import Decisions
from coviewer.review.vocabulary import Kind, Spoils, default_vocabulary, read_vocabulary

MOTION = '[[kind]]\nname = "motion"\ntitle = "Unruhe, größer"\nkey = 1\nrejects_beats = false\n'


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "kinds.toml").write_bytes(text.encode(encoding))
    return read_vocabulary(tmp_path / "kinds.toml")


def test_the_first_keys_are_the_line_events():
    kinds = [(kind.key, kind.name) for kind in default_vocabulary()[:4]]
    assert kinds == [("1", "flush"), ("2", "damping"), ("3", "occlusion"), ("4", "zeroing")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_editors_file_reads_the_same(tmp_path, encoding, newline):
    kinds = read(tmp_path, MOTION.replace("\n", newline), encoding)
    assert kinds == (Kind(0, "motion", "Unruhe, größer", "#8a8f98", "1", False),)


def test_an_older_vocabulary_gains_the_detectors_kinds_and_what_they_spoil(tmp_path):
    decisions = Decisions(vocabulary=read(tmp_path, MOTION + '[[kind]]\nname = "damping"'))
    names = ("motion", "damping", "balloon-pump", "flush", "unlisted")
    assert [decisions.kind(name).spoiled.name for name in names] == [
        "NOTHING",
        "PULSE",
        "OUTPUT",
        "EVERYTHING",
        "EVERYTHING",
    ]
    assert [kind.name for kind in decisions.kinds if kind.key] == ["motion"]
    assert decisions.kind("no-pulse").title == "No pulse"
    assert not decisions.kind("no-pulse").is_artifact


def test_a_vocabulary_may_say_what_a_kind_spoils(tmp_path):
    (kind,) = read(tmp_path, '[[kind]]\nname = "damping"\nspoils = "Everything"')
    assert kind.spoiled == Spoils.EVERYTHING


def test_a_legacy_code_page_is_not_guessed(tmp_path):
    with pytest.raises(CoviewerError, match=r"Line 3 .* Save it as UTF-8"):
        read(tmp_path, MOTION, "cp1252")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "lists no kinds"),
        ("[[kind]]\nname = motion", "not valid TOML.*line 2"),
        ("[[kind]]\nkey = 1", "has no name"),
        (MOTION * 2, "two kinds have the name"),
        (MOTION + '[[kind]]\nname = "other"\nkey = "1"', "two kinds have the key"),
        (MOTION + 'colour = "red"', "the colour 'red'"),
        (MOTION + "reject = true", "has 'reject'"),
        (MOTION.replace("false", '"no"'), "true or false"),
        (MOTION + 'spoils = "all"', "spoils 'all'. Choose one of: everything"),
        (MOTION.replace("1", "12"), "a digit from 1 to 9"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    with pytest.raises(CoviewerError, match=message):
        read(tmp_path, text)
