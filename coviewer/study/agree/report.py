"""A study's agreement for programs and for people. The command, card and window share it."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

from coviewer.study.agree.intervals import Interval
from coviewer.study.agree.pooling import RecordRow, StudyAgreement
from coviewer.study.raters.agreement import RaterAgreement
from coviewer.study.raters.disagreements import Disagreement
from coviewer.wording import counted

NOTHING_TO_COMPARE = (
    "Comparing takes two reviews or more of one recording, each with a span marked as reviewed."
)


class TextTable(NamedTuple):
    title: str
    columns: tuple[str, ...]
    rows: Callable[[StudyAgreement], list[tuple[str, ...]]]


def study_facts(study: StudyAgreement) -> dict[str, Any]:
    return asdict(study.overall) | {
        "disagreements": sum(len(row.comparison.disagreements) for row in study.records),
        "open_disagreements": sum(len(row.comparison.undecided) for row in study.records),
        "pairs": [asdict(each) for each in study.pairs],
        "algorithm": [asdict(each) for each in study.algorithm],
        "cautions": study.cautions,
    }


def record_facts(row: RecordRow) -> dict[str, Any]:
    measured = row.measured
    return {
        "record": measured.record,
        "recording": measured.name,
        "subject": measured.subject,
        "simulated": measured.simulated,
        "reviewers": measured.reviewers,
        "blind": measured.was_blind,
        "beats": row.beats,
        "same_share": row.same_share,
        "kappa": row.kappa,
        "open_disagreements": len(row.comparison.undecided),
    }


def detailed_facts(
    agreement: RaterAgreement, disputes: Sequence[Disagreement], fs_hz: float
) -> dict[str, Any]:
    listed = [
        {"start_s": start / fs_hz, "end_s": end / fs_hz, "versions": versions}
        for start, end, versions in disputes
    ]
    return asdict(agreement) | {"disagreements": listed}


def headline(study: StudyAgreement) -> str:
    overall = study.overall
    kappa = "is undefined" if overall.kappa is None else kappa_text(overall.kappa)
    if overall.kappa_interval:
        kappa += f" (95% interval {' to '.join(map(kappa_text, overall.kappa_interval))})"
    return (
        f"{overall.method.title()}'s kappa {kappa} on {counted(overall.beats, 'beat')} in "
        f"{counted(overall.records, 'record')} of {counted(overall.subjects, 'subject')}."
    )


def _pairs_rows(study: StudyAgreement) -> list[tuple[str, ...]]:
    return [
        (
            ", ".join(each.reviewers),
            f"{each.records:,}",
            f"{each.beats:,}",
            percent_text(each.same_share, 1),
            kappa_text(each.kappa) + _range(each.kappa_interval, is_share=False),
        )
        for each in study.pairs
    ]


def _algorithm_rows(study: StudyAgreement) -> list[tuple[str, ...]]:
    return [
        (
            each.reviewer,
            f"{each.beats:,}",
            percent_text(each.sensitivity) + _range(each.sensitivity_interval, is_share=True),
            percent_text(each.precision) + _range(each.precision_interval, is_share=True),
        )
        for each in study.algorithm
    ]


def _records_rows(study: StudyAgreement) -> list[tuple[str, ...]]:
    return [
        (
            row.measured.record,
            f"{row.beats:,}",
            percent_text(row.same_share, 1),
            kappa_text(row.kappa),
            f"{len(row.comparison.undecided):,} of {len(row.comparison.disagreements):,}",
        )
        for row in study.records
    ]


PAIRS = TextTable("Each pair", ("Pair", "Records", "Beats", "Same", "Cohen's kappa"), _pairs_rows)
ALGORITHM = TextTable(
    "The algorithm, at finding beats of artifact",
    ("Against", "Beats", "Sensitivity", "Precision"),
    _algorithm_rows,
)
RECORDS = TextTable(
    "Each record", ("Record", "Beats", "Same", "Kappa", "Open disagreements"), _records_rows
)


def percent_text(share: float | None, decimals: int = 0) -> str:
    return "–" if share is None else f"{share:.{decimals}%}"


def kappa_text(kappa: float | None) -> str:
    return "–" if kappa is None else f"{round(kappa, 2) + 0:.2f}".replace("-", "−")


def _range(interval: Interval | None, *, is_share: bool) -> str:
    if interval is None:
        return ""
    low, high = (f"{100 * each:.0f}" if is_share else kappa_text(each) for each in interval)
    return f" ({low} to {high})"
