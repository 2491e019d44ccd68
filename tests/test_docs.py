"""The manual's examples run, and its lists and links are true."""

import re
import shlex
from pathlib import Path

import pytest

import coviewer
from coviewer.analysis.settings import CHOICES, Settings
from coviewer.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", ["README.md", "docs/commands.md"])
def test_the_examples_run_in_their_order(page, qtbot, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for language, code in re.findall(r"(?s)```(console|python)\n(.*?)```", text_of(page)):
        if language == "python":
            exec(code, {})
        else:
            assert {main(shlex.split(line)[1:]) for line in code.splitlines()} == {0}
    assert (tmp_path / "results/patient/trend.csv").exists()
    with coviewer.open_review("patient", "mine.h5") as review:
        assert (review.beats.reviewer_verdict == "bad").any()


def test_the_api_page_names_all_that_is_public():
    methods = [name for name in vars(coviewer.Review) if not name.startswith("_")]
    choices = [choice for each in CHOICES.values() for choice in each]
    names = [*set(coviewer.__all__) - {"__version__"}, *methods, *Settings().flat(), *choices]
    page = text_of("docs/commands.md")
    assert [name for name in names if not re.search(rf"[`.]{name}[`(]", page)] == []


def test_every_link_leads_somewhere_and_the_readme_lists_every_page():
    broken = []
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
            path = page.parent / target if target else page
            headings = re.findall(r"(?m)^#+ (.*)", text_of(path)) if anchor else []
            anchors = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            if not path.exists() or (anchor and anchor not in anchors):
                broken.append((page.name, target, anchor))
    assert broken == []
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of(PAGES[0])] == []
