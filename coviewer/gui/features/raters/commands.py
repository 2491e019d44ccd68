"""Comparing with other reviews, and adjudicating."""

from functools import cached_property, partial
from pathlib import Path

from coviewer.gui.features.raters.adjudicator import Adjudicator, start_adjudication
from coviewer.gui.features.raters.comparison import Comparison
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.commands import Section, is_sighted
from coviewer.gui.shell.file_dialogs import REVIEW_FILES, ask_file_to_open
from coviewer.gui.shell.shell import Shell
from coviewer.study.raters.consensus import originals_of

_PICK_KEYS = ("F6", "F7", "F8", "F9")

COMPARE = Section("Study", "compare")
ADJUDICATION = Section("Study/Adjudication", "compare")


class Raters:
    """One window's comparison and adjudication, made when they are first wanted."""

    def __init__(self, shell: Shell) -> None:
        self.shell = shell

    @cached_property
    def comparison(self) -> Comparison:
        return Comparison(self.shell)

    @cached_property
    def adjudicator(self) -> Adjudicator:
        return Adjudicator(self.shell, self.comparison)


def _is_adjudicating(workspace: Workspace) -> bool:
    return is_sighted(workspace) and bool(originals_of(workspace.state))


def _can_compare(workspace: Workspace) -> bool:
    return is_sighted(workspace) and not originals_of(workspace.state)


@COMPARE.command("load-review", "Compare with another review…", when=_can_compare)
def load_review(raters: Raters) -> None:
    """It is shown as a lane under the trace, and is only read."""

    def load(path: Path) -> None:
        raters.shell.panels.show("reviewers")
        raters.comparison.load([path])

    ask_file_to_open(raters.shell, "Another review of this recording", REVIEW_FILES, load)


@ADJUDICATION.command("adjudicate", "Start or resume a consensus", when=_can_compare)
def adjudicate(raters: Raters) -> None:
    """Of the reviews that are compared, in a file of its own. They stay as they are."""
    start_adjudication(raters.shell, raters.comparison)


@ADJUDICATION.command("next-disagreement", "Next disagreement", "D", when=_is_adjudicating)
def next_disagreement(raters: Raters) -> None:
    raters.adjudicator.step(1)


@ADJUDICATION.command(
    "previous-disagreement", "Previous disagreement", "Shift+D", when=_is_adjudicating
)
def previous_disagreement(raters: Raters) -> None:
    raters.adjudicator.step(-1)


def pick(place: int, raters: Raters) -> None:
    raters.adjudicator.pick(place)


for _number, _key in enumerate(_PICK_KEYS, 1):
    ADJUDICATION.command(f"pick-{_number}", f"Take version {_number}", _key, when=_is_adjudicating)(
        partial(pick, _number - 1)
    )


@ADJUDICATION.command("keep-as-shown", "Decide as shown", "K", when=_is_adjudicating)
def keep_as_shown(raters: Raters) -> None:
    """With your own verdicts and episodes, if neither version is right."""
    raters.adjudicator.keep()
