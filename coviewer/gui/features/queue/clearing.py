"""The queue in the gallery: a page of like places at a time, the spot check, and signing off."""

from collections.abc import Sequence

from coviewer.gui.features.queue.place_tiles import page_size, tiles_of
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.gallery.topic import TILES_A_PAGE, Page, Tile, Topic
from coviewer.review import sign_off
from coviewer.review.queue.place import SPOT_CHECK, Place, question_of
from coviewer.review.queue.ranking import by_item
from coviewer.wording import counted

_SPOT_CHECK = (
    "No doubt is left. These were drawn at random from the counted time, to show how clean it is."
)


class Clearing(Topic):
    def __init__(self, workspace: Workspace, first: Place | None = None) -> None:
        """It begins with the item of `first`."""
        super().__init__(workspace)
        self._preferred = {first.span} if first else set()
        """The item that holds one of these is asked until it is done."""
        self._decided: list[set[tuple[int, int]]] = []
        self._item = 0

    def page(self) -> Page:
        workspace = self.workspace
        if workspace.queue.is_searching:
            return Page("Looking for more like the places that you overruled…", confirms="")
        if not (items := by_item(workspace.queue.places)):
            return self._last_page()
        # What undo has brought back comes first.
        for spans in (*reversed(self._decided), self._preferred):
            if holding := [n for n, item in enumerate(items) if any(p.span in spans for p in item)]:
                self._item = holding[0]
                break
        else:
            self._item = self.page_number = 0
        places = items[self._item]
        self._preferred = {place.span for place in places}
        size = page_size(workspace, places)
        shown, position = self.on_page(places, size)
        others = f"{counted(len(items) - 1, 'more question')}" if len(items) > 1 else ""
        return Page(
            question_of(places[0], workspace.state.decisions, len(places)),
            tiles_of(workspace, shown),
            remark=_remark(places, is_wide=size != TILES_A_PAGE),
            position="  ·  ".join(filter(None, [position, others])),
            is_wide=size != TILES_A_PAGE,
        )

    def decide(self, answers: Sequence[tuple[Tile, bool]]) -> bool:
        self._decided.append({tile.subject.span for tile, _is_bad in answers})
        return self.workspace.decide([(tile.subject, is_bad) for tile, is_bad in answers])

    def confirm(self, answers: Sequence[tuple[Tile, bool]]) -> bool:
        if answers:
            self.decide(answers)
            return False
        return sign(self.workspace)

    def open(self, tile: Tile) -> None:
        self.workspace.select_place(tile.subject)

    def turn(self, by: int) -> None:
        """Past an item's last page lies the next item."""
        if not (items := by_item(self.workspace.queue.places)):
            return
        places = items[min(self._item, len(items) - 1)]
        self.page_number += by
        if not 0 <= self.page_number * page_size(self.workspace, places) < len(places):
            self._preferred = {place.span for place in items[(self._item + by) % len(items)]}
            self._decided, self.page_number = [], 0

    def _last_page(self) -> Page:
        result = self.workspace.analysed
        if facts := sign_off.sign_off_facts(result):
            return Page("This review is signed off.", remark=facts["statement"], confirms="")
        words = sign_off.facts_in_words(sign_off.review_facts(result))
        words.append(
            "The review and its exports will say this, with your name. An edit reopens it."
        )
        title = f"Nothing is left to decide. Sign off as {self.workspace.state.reviewer}?"
        return Page(title, remark="\n" + "\n\n".join(words), confirms="Sign off")


def sign(workspace: Workspace) -> bool:
    state, places = workspace.state, workspace.queue.places
    return workspace.edit(
        "Sign off", lambda: sign_off.signed(workspace.analysed, places, state.reviewer)
    )


def _remark(places: Sequence[Place], *, is_wide: bool) -> str:
    """A wide tile has its own evidence. Small ones share a line."""
    if places[0].kind == SPOT_CHECK:
        return _SPOT_CHECK
    evidence = {place.evidence for place in places}
    if len(evidence) == 1 and not is_wide:
        return places[0].evidence
    if places[0].is_like_overruled:
        return "These look like places where you overruled the algorithm."
    return "The least typical come first." if len(places) > 2 and not is_wide else ""
