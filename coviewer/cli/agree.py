"""Measure how well reviews of one recording agree, over what was marked as reviewed."""

import argparse
import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from coviewer.review.open_review import open_saved
from coviewer.study.raters.agreement import PairAgreement, RaterAgreement, rater_agreement
from coviewer.study.raters.disagreements import Disagreement, disagreements
from coviewer.wording import counted, duration, elapsed

_LISTED = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("reviews", nargs="+", type=Path, metavar="REVIEW.h5", help="two or more")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> int:
    states = [open_saved(path) for path in arguments.reviews]
    results, names = [each.current_result for each in states], [each.reviewer for each in states]
    names = [
        f"{name} ({path})" if names.count(name) > 1 else name
        for name, path in zip(names, arguments.reviews, strict=True)
    ]
    agreement, disputes = rater_agreement(results, names), disagreements(results)
    recording, fs_hz = results[0].recording, results[0].beats.fs_hz
    if arguments.json:
        listed = [
            {"start_s": start / fs_hz, "end_s": end / fs_hz, "versions": versions}
            for start, end, versions in disputes
        ]
        facts = {"recording": recording.name, "simulated": recording.simulated, "reviewers": names}
        facts |= asdict(agreement) | {"disagreements": listed}
        print(json.dumps(facts, indent=2, allow_nan=False))
    else:
        print(f"{recording.name}{', simulated' if recording.simulated else ''}")
        print(*_as_text(agreement), *_disputes_as_text(disputes, names, fs_hz), sep="\n")
    return 0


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
