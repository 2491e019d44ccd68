"""More like this: the places most similar to the selected one, to label at once."""

from collections.abc import Sequence

from coviewer.gui.features.queue.place_tiles import page_size, tiles_of
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.gallery.topic import TILES_A_PAGE, Page, Tile, Topic
from coviewer.review import intervals
from coviewer.review.likeness import Similar, most_similar
from coviewer.review.queue.place import LOOK_ALIKE, Place
from coviewer.review.spans import Span, span_of_touched_beats

_MOST_PLACES = 48
_TASK = "likeness"


class PlaceList(Topic):
    """Any places, each shown with the verdict that it has now."""

    def __init__(self, workspace: Workspace, title: str, spans: Sequence[Span] = ()) -> None:
        super().__init__(workspace)
        self.title, self.spans, self.remark, self.kind = title, spans, "", LOOK_ALIKE

    def page(self) -> Page:
        size = page_size(self.workspace, self._places(self.spans[:1]))
        spans, position = self.on_page(self.spans, size)
        places = self._places(spans)
        tiles = tiles_of(self.workspace, places, [self.presumes_bad(each) for each in places])
        confirms = "Confirm the page" if tiles else ""
        return Page(self.title, tiles, self.remark, position, size != TILES_A_PAGE, confirms)

    def presumes_bad(self, place: Place) -> bool:
        return not place.counted

    def decide(self, answers: Sequence[tuple[Tile, bool]]) -> bool:
        return self.workspace.decide([(tile.subject, is_bad) for tile, is_bad in answers])

    def confirm(self, answers: Sequence[tuple[Tile, bool]]) -> bool:
        """Goes on to the next page, and after the last leaves."""
        self.decide(answers)
        last = self._place(self.spans[-1])
        if any(tile.subject.span == last.span for tile, _is_bad in answers):
            return True
        self.turn(1)
        return False

    def open(self, tile: Tile) -> None:
        self.workspace.select_place(tile.subject)

    def _places(self, spans: Sequence[Span]) -> list[Place]:
        return [self._place(span) for span in spans]

    def _place(self, span: Span) -> Place:
        result = self.workspace.analysed
        (share,) = intervals.share_in(result.timeline.output_counts, [span])
        return Place(*span_of_touched_beats(result.beats, span), self.kind, bool(share >= 0.5))


class MoreLikeThis(PlaceList):
    """The example leads. Places that are really alike are presumed to share its verdict."""

    def __init__(self, workspace: Workspace, example: Span) -> None:
        time = workspace.time_text(example[0] / workspace.analysed.beats.fs_hz)
        super().__init__(workspace, f"Looking for places like the one at {time}…")
        episode = workspace.selection.episode
        if episode and workspace.state.decisions.kind(episode.kind).is_artifact:
            self.kind = episode.kind
        self._example, self._alike = example, set[Span]()
        result, likeness = workspace.state.current_result, workspace.state.likeness

        def show(found: list[Similar]) -> None:
            self.spans = [example, *(each.span for each in found)]
            self._alike = {self._place(each.span).span for each in found if each.is_alike}
            self.title = f"The place at {time}, and those most like it. Which are artifact?"
            count = len(self._alike) or "none"
            self.remark = (
                f"The closest come first. Those clearly alike ({count}) start with its verdict."
            )

        workspace.tasks.start(
            _TASK,
            lambda progress: most_similar(
                likeness.shapes(result, progress), example, _MOST_PLACES - 1
            ),
            show,
            title="Comparing shapes",
        )

    def presumes_bad(self, place: Place) -> bool:
        like = self._place(self._example) if place.span in self._alike else place
        return not like.counted
