"""One review on its way out, and the labels that annotation formats carry."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, time
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

from coviewer.recording import Channel
from coviewer.review.decisions import Episode, Verdict
from coviewer.review.result import Result
from coviewer.review.sign_off import sign_off_facts, statement_of


@dataclass(frozen=True, eq=False)
class Item:
    result: Result
    record: str
    name: str
    """Its own among those exported together, and safe as a file's name."""
    reviewer: str
    subject: str
    with_dates: bool
    with_names: bool
    tag: str
    """Marks the files as this record's."""
    channels: Mapping[str, Channel | None]
    """Those asked for, by the name that was given. None where the recording has no such one."""
    columns: Mapping[str, str]
    """The record's row of the cohort file."""

    @property
    def with_notes(self) -> bool:
        """What users have typed may hold dates and names."""
        return self.with_dates and self.with_names

    @cached_property
    def sign_off(self) -> dict[str, Any] | None:
        """Without the date or the name, if those are to be left out."""
        if (facts := sign_off_facts(self.result)) is None:
            return None
        facts["reviewer"] = facts["reviewer"] if self.with_names else self.reviewer
        facts["time"] = facts["time"] if self.with_dates else None
        return facts | {"statement": statement_of(facts)}

    @property
    def start(self) -> tuple[date | None, time | None]:
        recording = self.result.recording
        return (recording.start_date, recording.start_time) if self.with_dates else (None, None)


class SpanLabel(NamedTuple):
    start: int
    end: int
    text: str
    """A name, then `field=value` pairs."""
    note: str = ""

    @property
    def with_note(self) -> str:
        return f"{self.text} note={self.note}" if self.note else self.text


def span_labels(item: Item) -> list[SpanLabel]:
    """Episodes, the reviewer's verdicts, reviewed spans and the simulated mark, in time order."""
    result, decisions = item.result, item.result.decisions
    labels = [
        SpanLabel(each.start, each.end, _episode_text(each), each.note * item.with_notes)
        for each in result.episodes.rows
        if each.status != "rejected"
    ]
    labels += [SpanLabel(v.start, v.end, _verdict_text(v)) for v in decisions.verdicts]
    labels += [SpanLabel(r.start, r.end, f"reviewed blind={r.blind:d}") for r in decisions.reviewed]
    if result.recording.simulated:
        labels.append(SpanLabel(0, result.recording.abp.sample_count, "simulated"))
    return sorted(labels)


def _episode_text(episode: Episode) -> str:
    doubt = " suspected=1" if episode.suspected and episode.status == "proposed" else ""
    return f"{episode.kind} source={episode.source} status={episode.status}{doubt}"


def _verdict_text(verdict: Verdict) -> str:
    return f"{verdict.verdict} source={verdict.source}{'' if verdict.shown else ' shown=0'}"


def sign_off_fields(facts: Mapping[str, Any]) -> list[str]:
    """Its numbers, as `field=value`."""
    return [f"{name}={value:.6g}" for name, value in facts.items() if isinstance(value, Real)]
