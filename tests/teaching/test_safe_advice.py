"""Nothing that a user can read advises flushing air or a clot into an artery.

The check is on words, so it is strict: a sentence that names both a flush and air or a clot, or
that recommends a flush, must also say "aspirate", "purge" or "never".
"""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

FLUSH = re.compile(r"\bflush", re.IGNORECASE)
HAZARD = re.compile(r"\b(air|bubbles?|clots?|clotted|thrombus)\b", re.IGNORECASE)
RECOMMENDS = re.compile(
    r"\b(needs?|try|consider|should|must)( an?| be| to)?( \w+)? flush|^flush (it|the line)\b",
    re.IGNORECASE,
)
SAFEGUARD = re.compile(r"aspirat|purg|\bnever\b", re.IGNORECASE)


def unsafe_sentences(text):
    sentences = (" ".join(each.split()) for each in re.split(r"[.?!]\s|\||\n\n|\"", text))
    return [
        each
        for each in sentences
        if (RECOMMENDS.search(each) or (FLUSH.search(each) and HAZARD.search(each)))
        and not SAFEGUARD.search(each)
    ]


def shown_strings(source):
    """The window shows its commands' docstrings as tips. Other docstrings are for programmers."""
    nodes = list(ast.walk(ast.parse(source.read_text("utf-8"))))
    is_window = "gui" in source.relative_to(ROOT).parts
    docstrings = {each.value for each in nodes if isinstance(each, ast.Expr) and not is_window}
    constants = (x.value for x in nodes if isinstance(x, ast.Constant) and x not in docstrings)
    return "\n\n".join(each for each in constants if isinstance(each, str))


@pytest.mark.parametrize(
    "sentence",
    [
        "A long flush clears the bubble, and the line is back at 22 Hz.",
        "A clot narrows the recorded pulse\nuntil a flush clears it.",
        "A clot damps the line for 40 minutes until a nurse flushes it.",
        "The upstroke is slow: the line may need a flush.",
        "Flush the line and look again.",
    ],
)
def test_the_check_knows_unsafe_advice(sentence):
    assert unsafe_sentences(f"Never mind. {sentence} Aspirate later.")


def test_no_shipped_text_advises_flushing_air_or_a_clot():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("resources/**/*.toml")]
    texts = {page: page.read_text("utf-8") for page in pages}
    sources = (x for x in ROOT.glob("coviewer/**/*.py") if FLUSH.search(x.read_text("utf-8")))
    texts |= {source: shown_strings(source) for source in sources}
    assert {".md", ".toml", ".py"} == {path.suffix for path in texts}
    assert [(path.name, x) for path, text in texts.items() for x in unsafe_sentences(text)] == []
