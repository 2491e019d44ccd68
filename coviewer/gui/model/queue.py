"""The window's queue: worked out when it is asked for, or ahead of that in the background."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from coviewer.gui.model.tasks import MANY_BEATS, Tasks, after_a_lull
from coviewer.review.likeness import Likeness
from coviewer.review.queue.overruled import overruled
from coviewer.review.queue.place import Place
from coviewer.review.queue.ranking import review_queue
from coviewer.review.result import Result

_TASK, _RANKING = "look-alikes", "queue"


class Queue(QObject):
    changed = Signal()
    """For another reason than a new result."""

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        self.order, self._tasks = "effect", tasks
        self._source: tuple[Result, Likeness] | None = None
        self._places: list[Place] | None = None
        self._visited: tuple[int, Place] | None = None

    @property
    def places(self) -> list[Place]:
        if self._places is None:
            return self._adopt(review_queue(*self._source, self.order) if self._source else [])
        return self._places

    def is_ready(self) -> bool:
        """Whether `places` takes no time to speak of. If not, `changed` tells when it does."""
        if self._places is not None or not self._source or len(self._source[0].beats) < MANY_BEATS:
            return True
        if _RANKING not in self._tasks.running:
            rank = partial(review_queue, *self._source, self.order)
            self._tasks.start(_RANKING, after_a_lull(lambda _progress: rank()), self._ranked)
        return False

    @property
    def is_searching(self) -> bool:
        """More places may be about to join."""
        return self.places is not None and _TASK in self._tasks.running

    def follow(self, result: Result | None, likeness: Likeness | None) -> None:
        if likeness is None or (self._source and self._source[1] is not likeness):
            self._visited = None
        self._tasks.cancel(_TASK)
        self._tasks.cancel(_RANKING)
        self._source = (result, likeness) if result and likeness and not result.is_masked else None
        self._places = None

    def set_order(self, order: str) -> None:
        self.order = order
        self._renew()

    def visit(self, place: Place) -> None:
        self._visited = self.places.index(place) if place in self.places else 0, place

    def next_place(self, step: int) -> Place | None:
        """From the one last visited or, if that has been decided, from the row where it was."""
        if not (places := self.places):
            return None
        if self._visited is None:
            return places[min(step, 0)]
        row, last = self._visited
        spans = [place.span for place in places]
        if last.span in spans:
            return places[(spans.index(last.span) + step) % len(places)]
        return places[(row + min(step, 0)) % len(places)]

    def _adopt(self, places: list[Place]) -> list[Place]:
        self._places = places
        if self._source:
            self._search(*self._source)
        return places

    def _ranked(self, places: list[Place]) -> None:
        if self._places is None:
            self._adopt(places)
        self.changed.emit()

    def _search(self, result: Result, likeness: Likeness) -> None:
        new = [each for each in overruled(result) if likeness.look_alikes(result, each) is None]
        if new:
            work = partial(likeness.find_look_alikes, result, new)
            self._tasks.start(_TASK, work, lambda _nothing: self._renew())

    def _renew(self) -> None:
        self._tasks.cancel(_RANKING)
        self._places = None
        self.changed.emit()
