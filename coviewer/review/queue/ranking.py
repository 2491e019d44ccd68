"""The queue: like places as one item, and the items by the harm that a wrong answer would do."""

from dataclasses import replace

import numpy as np

from coviewer.analysis.episode_kinds import NO_PULSE
from coviewer.arrays import FloatArray
from coviewer.review import intervals
from coviewer.review.likeness import Likeness
from coviewer.review.queue.doubts import places_in_doubt
from coviewer.review.queue.effect import effects_percent
from coviewer.review.queue.overruled import overruled, with_look_alikes
from coviewer.review.queue.place import Place, is_long
from coviewer.review.queue.spot_check import spot_check_places
from coviewer.review.result import Result

ORDERS = {
    "effect": "Largest effect first",
    "time": "In order of time",
    "certainty": "Least certain first",
}
_NO_PULSE_PERCENT = 100


def review_queue(
    result: Result, likeness: Likeness | None = None, order: str = "effect"
) -> list[Place]:
    """The spot check comes once no doubt is left. `likeness` adds the look-alikes it has found."""
    if result.is_masked:
        return []
    places = places_in_doubt(result)
    if likeness:
        places = with_look_alikes(result, places, likeness)
    if not places:
        drawn = spot_check_places(result)
        return sorted(drawn, key=lambda place: place.span) if order == "time" else drawn
    places, harm = _with_effects(result, sorted(places, key=lambda place: (place.span, place.kind)))
    items: dict[tuple[object, ...], list[int]] = {}
    for row, place in enumerate(places):
        looks = place.kind, place.counted, is_long(place, result.beats)
        key = place.is_like_overruled, *looks, _is_imported(place)
        items.setdefault(key, []).append(row)
    traits = _traits(result, places)
    ranked = sorted(items.items(), key=lambda item: (not item[0][0], -harm[item[1]].sum()))
    queue = [
        replace(places[rows[place]], item=item)
        for item, (_key, rows) in enumerate(ranked)
        for place in _least_typical_first(traits[rows])
    ]
    if order == "time":
        queue.sort(key=lambda place: place.span)
    elif order == "certainty":
        queue.sort(key=_certainty)
    return queue


def searched_queue(result: Result, likeness: Likeness) -> list[Place]:
    """With every look-alike, however long the search takes."""
    likeness.find_look_alikes(result, list(overruled(result)))
    return review_queue(result, likeness)


def by_item(queue: list[Place]) -> list[list[Place]]:
    """The places that are asked together, in the order of each item's first."""
    items: dict[int, list[Place]] = {}
    for place in queue:
        items.setdefault(place.item, []).append(place)
    return list(items.values())


def _with_effects(result: Result, places: list[Place]) -> tuple[list[Place], FloatArray]:
    """The harm is the chance of being wrong times the effect, in percent times seconds."""
    starts, ends = np.array([place.span for place in places], np.int64).T
    counted = np.array([place.counted for place in places])
    local, calibration = effects_percent(result, starts, ends, counted)
    lacks_pulse = np.array([place.kind == NO_PULSE for place in places])
    felt_s = np.maximum((ends - starts) / result.beats.fs_hz, result.settings.window_s)
    effect = np.where(lacks_pulse, _NO_PULSE_PERCENT, local) * felt_s
    effect += calibration * result.recording.duration_s
    columns = zip(places, local.tolist(), calibration.tolist(), strict=True)
    return (
        [replace(p, local_percent=here, calibration_percent=k) for p, here, k in columns],
        effect * [place.chance for place in places],
    )


def _traits(result: Result, places: list[Place]) -> FloatArray:
    """Length, the share with beats and with counted beats, and the chance of being wrong."""
    spans, timeline = np.array([place.span for place in places]), result.timeline
    return np.column_stack(
        [
            np.log10(np.diff(spans)[:, 0]),
            intervals.share_in(timeline.where(timeline.has_beats), spans),
            2 * intervals.share_in(timeline.output_counts, spans),
            [2 * place.chance for place in places],
        ]
    )


def _least_typical_first(traits: FloatArray) -> list[int]:
    apart = np.linalg.norm(traits - np.median(traits, axis=0), axis=1)
    return (-apart.round(9)).argsort(kind="stable").tolist()


def _is_imported(place: Place) -> bool:
    return place.episode is not None and place.episode.source == "import"


def _certainty(place: Place) -> tuple[bool, float]:
    """A model's proposals come first, by how near their score is to an even chance."""
    score = place.episode.score if place.episode else None
    return score is None, abs((place.chance if score is None else score) - 0.5)
