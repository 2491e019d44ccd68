"""Measure how well reviewers agree on what they marked as reviewed, in one record or a study."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

from coviewer.cli.progress_bar import progress_bar
from coviewer.errors import CoviewerError
from coviewer.progress import within
from coviewer.review.open_review import open_saved
from coviewer.review.storage.recovery import identity_at
from coviewer.study.agree import report
from coviewer.study.agree.pooling import StudyAgreement, pool
from coviewer.study.agree.records import measure_records
from coviewer.study.gathering import gather_reviews
from coviewer.study.raters.agreement import PairAgreement, RaterAgreement, rater_agreement
from coviewer.study.raters.disagreements import Disagreement, disagreements
from coviewer.study.worklist.cohort import is_study
from coviewer.wording import counted, duration, elapsed

_LISTED = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "reviews",
        nargs="+",
        type=Path,
        metavar="REVIEW.h5",
        help="two or more, or a study's folder or cohort file",
    )
    parser.add_argument("--cohort", type=Path, metavar="FILE", help="says who the subjects are")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> int:
    paths = arguments.reviews
    if any(map(is_study, paths)) or len({identity_at(path).fingerprint for path in paths}) > 1:
        _print_study(arguments)
    else:
        _print_record(arguments)
    return 0


def _print_study(arguments: argparse.Namespace) -> None:
    with progress_bar("Comparing") as progress:
        reviews = gather_reviews(arguments.reviews, arguments.cohort, within(progress, 0, 2))
        study = pool(measure_records(reviews, within(progress, 1, 2)))
    if study is None:
        raise CoviewerError(report.NOTHING_TO_COMPARE)
    if arguments.json:
        records = [
            report.record_facts(row)
            | report.detailed_facts(
                row.comparison.agreement, row.comparison.disagreements, row.measured.fs_hz
            )
            for row in study.records
        ]
        facts = {"study": report.study_facts(study), "records": records}
        print(json.dumps(facts, indent=2, allow_nan=False))
        return
    print(report.headline(study), *study.cautions, sep="\n")
    for table in (report.PAIRS, report.ALGORITHM, report.RECORDS):
        print(*_table_as_text(table, study), sep="\n")


def _table_as_text(table: report.TextTable, study: StudyAgreement) -> Iterator[str]:
    yield f"\n{table.title}:"
    lines = [table.columns, *table.rows(study)]
    first, *widths = (max(map(len, cells)) for cells in zip(*lines, strict=True))
    for name, *cells in lines:
        line = "  ".join(["", name.ljust(first), *map(str.rjust, cells, widths)])
        yield line.replace("–", "-").replace("−", "-")  # A console may lack them.


def _print_record(arguments: argparse.Namespace) -> None:
    states = [open_saved(path) for path in arguments.reviews]
    results, names = [each.current_result for each in states], [each.reviewer for each in states]
    names = [
        f"{name} ({path})" if names.count(name) > 1 else name
        for name, path in zip(names, arguments.reviews, strict=True)
    ]
    agreement, disputes = rater_agreement(results, names), disagreements(results)
    recording, fs_hz = results[0].recording, results[0].beats.fs_hz
    if arguments.json:
        facts = {"recording": recording.name, "simulated": recording.simulated, "reviewers": names}
        facts |= report.detailed_facts(agreement, disputes, fs_hz)
        print(json.dumps(facts, indent=2, allow_nan=False))
    else:
        print(f"{recording.name}{', simulated' if recording.simulated else ''}")
        print(*_as_text(agreement), *_disputes_as_text(disputes, names, fs_hz), sep="\n")


def _as_text(agreement: RaterAgreement) -> Iterator[str]:
    for pair in agreement.pairs:
        yield from _pair_as_text(pair)
    group = agreement.fleiss
    yield f"\nAll: Fleiss's kappa {_kappa(group.kappa, group.beats, group.why_no_kappa)}"
    for score in agreement.algorithm:
        yield f"\nThe algorithm against {score.reviewer}, on {counted(score.beats, 'beat')}:"
        for what, sensitivity, precision in (
            ("bad beats", score.sensitivity, score.precision),
            ("episodes", score.episode_sensitivity, score.episode_precision),
        ):
            yield f"  {what}: sensitivity {_percent(sensitivity)}, precision {_percent(precision)}"


def _pair_as_text(pair: PairAgreement) -> Iterator[str]:
    kappa = _kappa(pair.kappa, pair.beats, pair.why_no_kappa)
    yield f"\n{' and '.join(pair.reviewers)}: Cohen's kappa {kappa}"
    if pair.beats:
        yield f"  the same verdict on {_percent(pair.same_share)}"
    if pair.shared_s:
        share, time = _percent(pair.same_time_share), duration(pair.shared_s)
        yield f"  with the time between beats, the same verdict on {share} of {time}"
    if pair.unmatched_beats:
        yield f"  {counted(pair.unmatched_beats, 'beat')} that only one of them has"
    for each in pair.episodes:
        error_s = each.boundary_error_s
        yield (
            f"  {each.kind}: {each.counts[0]} and {each.counts[1]} marked, {each.matched} matched, "
            f"overlap {_percent(each.overlap)}"
            + ("" if error_s is None else f", boundary error {error_s:.2f} s")
        )


def _disputes_as_text(
    disputes: list[Disagreement], names: list[str], fs_hz: float
) -> Iterator[str]:
    yield f"\n{counted(len(disputes), 'disagreement')}"
    for start, end, versions in disputes[:_LISTED]:
        said = " | ".join(f"{name}: {words}" for name, words in zip(names, versions, strict=True))
        yield f"  {elapsed(start / fs_hz, 1)} to {elapsed(end / fs_hz, 1)}  {said}"
    if len(disputes) > _LISTED:
        yield "  --json lists the rest."


def _kappa(kappa: float | None, beats: int, why_none: str | None) -> str:
    return (
        f"is undefined. {why_none}" if kappa is None else f"{kappa:.3f} on {counted(beats, 'beat')}"
    )


def _percent(share: float | None) -> str:
    return "undefined" if share is None else f"{share:.1%}"
