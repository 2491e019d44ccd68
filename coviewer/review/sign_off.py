"""Signing a review off, and what the signature vouches for."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from coviewer.errors import CoviewerError
from coviewer.review import intervals
from coviewer.review.decisions import Decisions, SignOff
from coviewer.review.queue.place import Place
from coviewer.review.queue.spot_check import PLACE_S, finding
from coviewer.review.result import Result
from coviewer.wording import counted, duration


def signed(result: Result, queue: list[Place], reviewer: str) -> Decisions:
    if queue:
        raise CoviewerError(
            f"The queue still holds {counted(len(queue), 'place')}. Decide on each, then sign off."
        )
    now = datetime.now(UTC).isoformat(timespec="seconds")
    return replace(result.decisions, sign_offs=(SignOff(reviewer, now),))


def sign_off_facts(result: Result) -> dict[str, Any] | None:
    """For strict JSON, with `statement` in plain words. None if the review is not signed off."""
    if not result.decisions.sign_offs:
        return None
    (signature,), facts = result.decisions.sign_offs, review_facts(result)
    facts = {"reviewer": signature.reviewer, "time": signature.time, **facts}
    return facts | {"statement": statement_of(facts)}


def statement_of(facts: dict[str, Any]) -> str:
    """An export that leaves out dates has no `time`."""
    when = f" on {facts['time'][:10]}" if facts["time"] else ""
    return " ".join([f"Signed off by {facts['reviewer']}{when}.", *facts_in_words(facts)])


def review_facts(result: Result) -> dict[str, Any]:
    """Shares are of the recording's whole length."""
    abp, beats, check = result.recording.abp, result.beats, finding(result)
    good, was_good = result.verdicts.good, result.automatic_good
    seen = intervals.union(each for each in result.decisions.reviewed if not each.in_outline)
    return {
        "usable_share": intervals.size(result.timeline.output_counts) / abp.sample_count,
        "seen_share": intervals.size(seen) / abp.sample_count,
        "left_out_s": float(beats.period_s[was_good & ~good].sum(dtype=float)),
        "let_in_s": float(beats.period_s[good & ~was_good].sum(dtype=float)),
        "spot_check_places": check.places,
        "spot_check_place_s": PLACE_S / result.settings.body.speed,
        "spot_check_with_artifact": check.with_artifact,
        "spot_check_upper_bound": check.upper_bound if check.places else None,
    }


def facts_in_words(facts: dict[str, Any]) -> list[str]:
    changes = [
        f"{verb} {duration(facts[name])} that the rules had {before}"
        for name, verb, before in (
            ("left_out_s", "left out", "counted"),
            ("let_in_s", "let in", "left out"),
        )
        if facts[name]
    ]
    return [
        f"{_share(facts['usable_share'])} of the recording is usable, "
        f"and {_share(facts['seen_share'])} of it was seen beat by beat.",
        f"The review {', and '.join(changes) or 'changed no verdict of the rules'}.",
        _spot_check_in_words(facts),
    ]


def _spot_check_in_words(facts: dict[str, Any]) -> str:
    if not facts["spot_check_places"]:
        return "There was no spot check, since no counted time was left unseen."
    places = counted(facts["spot_check_places"], "random place")
    found = facts["spot_check_with_artifact"] or "none"
    bound = np.ceil(100 * facts["spot_check_upper_bound"])
    return (
        f"Of {places} of {facts['spot_check_place_s']:.2g} s, {found} held artifact. So, with 95% "
        f"confidence, at most {bound:.0f}% of such places in the unseen, counted time hold any."
    )


def _share(share: float) -> str:
    """Never rounded to all or nothing."""
    return "under 0.1%" if 0 < share < 0.001 else f"{np.floor(1000 * share) / 10:g}%"
